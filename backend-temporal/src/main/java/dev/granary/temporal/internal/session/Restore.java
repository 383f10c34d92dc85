package dev.granary.temporal.internal.session;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.granary.internal.rule.Cascades;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.KeySequences;
import dev.granary.sql.internal.schema.SchemaPlanner;
import dev.granary.sql.internal.schema.SchemaSteps;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.temporal.internal.history.BitemporalPoint;
import dev.granary.temporal.internal.history.HistoryMapper;
import dev.granary.temporal.internal.history.PrimaryRows;
import dev.granary.temporal.internal.history.Tracking;
import dev.granary.temporal.internal.table.HistoryColumn;
import dev.granary.temporal.internal.table.Layout;
import dev.granary.temporal.internal.table.TrackedTable;
import dev.granary.value.Json;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Brings a snapshot back as new versions of the rows that have changed since. No history is lost.
 */
final class Restore {
  private final PresentTransaction transaction;
  private final SqlConnection connection;
  private final Tracking tracking;
  private final BitemporalPoint point;
  private final String schema;

  /** The snapshot's tables, by id. */
  private final Map<Integer, TrackedTable> wanted = new TreeMap<>();

  /** The last definitions of those that are to change, by id. */
  private final Map<Integer, TrackedTable> changed = new TreeMap<>();

  /** Of the tables that are made anew, the columns whose values history does not have, by id. */
  private final Map<Integer, List<String>> carried = new HashMap<>();

  /** The ids of the snapshot's tables whose definitions have their rules. */
  private final Set<Integer> withRules;

  Restore(PresentTransaction transaction, String schema, BitemporalPoint point) {
    this.schema = schema;
    this.transaction = transaction;
    this.connection = transaction.writing();
    this.tracking = transaction.tracking();
    this.point = point;
    this.withRules =
        connection
            .texts(
                Sql.of(
                    "SELECT id FROM _granary.definitions AS h WHERE document::json -> 'table' ->"
                        + " 'checks' IS NOT NULL AND "
                        + point.believed()),
                1)
            .stream()
            .map(row -> Integer.valueOf(row.require("0", String.class)))
            .collect(Collectors.toSet());
    new HistorySession(connection, point, () -> {})
        .all()
        .forEach(table -> wanted.put(table.id(), table));
  }

  void run() {
    Map<Integer, TrackedTable> present =
        Maps.uniqueIndex(tracking.all(transaction.tables()), TrackedTable::id);
    findChanged(present);
    List<TrackedTable> leaving =
        present.values().stream()
            .filter(now -> !wanted.containsKey(now.id()) || changed.containsKey(now.id()))
            .toList();
    // A cascade would take rows that have been restored already.
    Set<String> cascading =
        present.values().stream()
            .flatMap(now -> now.definition().references().stream())
            .filter(Cascades::acts)
            .map(Reference::target)
            .collect(Collectors.toSet());
    if (leaving.isEmpty() && changed.isEmpty() && cascading.isEmpty()) {
      wanted.values().forEach(this::writeRows);
      return;
    }
    RemadeTables remade = new RemadeTables(transaction, schema, point);
    dropReferences(
        present.values(),
        Sets.union(
            cascading,
            leaving.stream().map(now -> now.definition().name()).collect(Collectors.toSet())));
    List<TrackedTable> staying =
        leaving.stream().filter(now -> wanted.containsKey(now.id())).toList();
    leaving.stream()
        .filter(now -> !staying.contains(now))
        .forEach(
            now ->
                transaction.drop(
                    List.of(Routes.PRIMARY),
                    List.of(transaction.require(now.definition().name()))));
    staying.forEach(this::detach);
    renameTables(staying);
    remade.drop(
        staying.stream()
            .filter(now -> !reshape(now))
            .map(now -> then(now).definition().name())
            .toList());
    List<TrackedTable> absent =
        changed.values().stream()
            .map(this::then)
            .filter(then -> transaction.table(then.definition().name()).isEmpty())
            .toList();
    absent.forEach(remade::create);
    wanted.values().forEach(this::writeRows);
    transaction.checkReferences();
    remade.complete(absent);
    wanted.values().forEach(then -> rules(then).tighten());
    wanted.values().forEach(then -> completeReferences(then, remade));
    remade.restoreDependents();
    changed
        .values()
        .forEach(
            last ->
                tracking.attach(
                    Optional.of(last),
                    last.redefined(
                        transaction.require(then(last).definition().name()),
                        then(last).live(),
                        transaction.began(),
                        true),
                    Tracking.Rows.TO_COMPARE,
                    transaction.began()));
  }

  private TrackedTable then(TrackedTable now) {
    return requireNonNull(wanted.get(now.id()));
  }

  /** Drops the references from and to some tables. */
  private void dropReferences(Collection<TrackedTable> present, Set<String> names) {
    for (TrackedTable now : present) {
      now.definition().references().stream()
          .filter(
              reference ->
                  names.contains(now.definition().name()) || names.contains(reference.target()))
          .map(Reference::columns)
          .distinct()
          .forEach(
              columns -> alter(now.definition().name(), new Alteration.DropReference(columns)));
    }
  }

  private void completeReferences(TrackedTable then, RemadeTables remade) {
    String name = then.definition().name();
    for (Reference reference : then.definition().references()) {
      if (!rules(then).has(reference)) {
        remade.addForeignKey(then, reference);
      }
      if (!rules(then).has(reference)) {
        alter(name, Alteration.addReference(reference));
      }
    }
  }

  private void findChanged(Map<Integer, TrackedTable> present) {
    wanted.forEach(
        (id, then) -> {
          TrackedTable now = present.get(id);
          if (now == null
              || !now.definition().equals(then.definition())
              || !identities(now).equals(identities(then))
              || !now.present().named("h").equals(then.present().named("h"))) {
            changed.put(
                id,
                now != null
                    ? now
                    : HistoryMapper.MAPPERS
                        .on(connection)
                        .everNamed(then.definition().name())
                        .stream()
                        .filter(row -> row.id() == id)
                        .findFirst()
                        .orElseThrow()
                        .parse());
          }
        });
  }

  /** Stops recording a table, and saves the values that history lacks if it must be made anew. */
  private void detach(TrackedTable now) {
    String name = now.definition().name();
    Table then = then(now).definition();
    tracking.detach(name);
    tracking.putViewAway(now);
    List<String> leftOut =
        then.columns().stream()
            .filter(
                column ->
                    TrackedTable.isLeftOut(column)
                        && now.definition().hasColumn(column.name())
                        && now.definition().column(column.name()).type() == column.type())
            .map(Column::name)
            .toList();
    if (!leftOut.isEmpty() && !canStay(now)) {
      carried.put(now.id(), leftOut);
      connection.executeOnce(
          "CREATE TEMP TABLE carried_%s ON COMMIT DROP AS SELECT %s, %s FROM %s AS t"
              .formatted(
                  now.id(),
                  Layout.stored("t", now.present().key()),
                  leftOut.stream()
                      .map(
                          column ->
                              Layout.stored("t", now.definition().column(column))
                                  + " AS u"
                                  + then.shape().indexOf(column))
                      .collect(joining(", ")),
                  tracking.primary(name)));
    }
  }

  /** Tables may have traded names. */
  private void renameTables(List<TrackedTable> tables) {
    List<TrackedTable> renamed =
        tables.stream()
            .filter(now -> !now.definition().name().equals(then(now).definition().name()))
            .toList();
    if (!renamed.isEmpty()) {
      unrecorded(
          steps -> {
            renamed.forEach(
                now -> renameTable(now.definition().name(), "_granary_renamed_" + now.id()));
            renamed.forEach(
                now -> renameTable("_granary_renamed_" + now.id(), then(now).definition().name()));
          });
    }
  }

  private void renameTable(String from, String to) {
    connection.executeOnce("ALTER TABLE " + tracking.primary(from) + " RENAME TO " + Sql.quote(to));
  }

  /** Whether a table has all of the snapshot's columns, in their order. */
  private boolean canStay(TrackedTable now) {
    Map<Object, String> needs = identities(then(now));
    return identities(now).keySet().stream()
        .filter(needs::containsKey)
        .toList()
        .equals(List.copyOf(needs.keySet()));
  }

  /**
   * Takes a table back to those of the snapshot's columns that it has. Returns whether that is
   * enough.
   */
  private boolean reshape(TrackedTable tracked) {
    Table then = then(tracked).definition();
    String table = then.name();
    Map<Object, String> has = identities(tracked);
    Map<String, String> renamed = new LinkedHashMap<>();
    Maps.filterKeys(identities(then(tracked)), has::containsKey)
        .forEach((identity, name) -> renamed.put(requireNonNull(has.get(identity)), name));

    Lists.reverse(List.copyOf(has.values())).stream()
        .filter(column -> !renamed.containsKey(column))
        .forEach(column -> alter(table, Alteration.dropColumn(column)));
    renamed.entrySet().removeIf(names -> names.getKey().equals(names.getValue()));
    // Columns may have traded names.
    Map<String, String> spare =
        Maps.toMap(renamed.keySet(), column -> UUID.randomUUID().toString());
    spare.forEach((from, to) -> alter(table, Alteration.renameColumn(from, to)));
    spare.forEach(
        (from, to) -> alter(table, Alteration.renameColumn(to, requireNonNull(renamed.get(from)))));
    rules(then(tracked)).loosen();
    if (!canStay(tracked)) {
      return false;
    }
    Table now = transaction.require(table);
    notes(
        table, null, now.description(), then.description(), now.annotations(), then.annotations());
    for (Column column : then.columns()) {
      Column present = now.column(column.name());
      notes(
          table,
          column.name(),
          present.description(),
          column.description(),
          present.annotations(),
          column.annotations());
    }
    return true;
  }

  private void notes(
      String table,
      @Nullable String column,
      String description,
      String wantedDescription,
      Map<String, Json> annotations,
      Map<String, Json> wantedAnnotations) {
    if (!description.equals(wantedDescription)) {
      alter(table, new Alteration.Describe(column, wantedDescription));
    }
    for (String name : Sets.union(annotations.keySet(), wantedAnnotations.keySet())) {
      if (!Objects.equals(annotations.get(name), wantedAnnotations.get(name))) {
        alter(table, new Alteration.Annotate(column, name, wantedAnnotations.get(name)));
      }
    }
  }

  private void writeRows(TrackedTable then) {
    Layout layout = then.present();
    List<String> leftOut = carried.getOrDefault(then.id(), List.of());
    // A column whose type is gone has come back as text.

    TrackedTable now =
        new TrackedTable(then.id(), transaction.require(then.definition().name()), then.slots());
    PrimaryRows rows = new PrimaryRows(connection, now, tracking.primary(then.definition().name()));
    connection.executeOnce(
        "CREATE TABLE pg_temp.restored AS SELECT %s FROM %s AS h%s WHERE %s; ANALYZE pg_temp.restored (%s)"
            .formatted(
                Stream.concat(
                        Stream.of(Layout.cells("h.", layout.slots().values())),
                        leftOut.stream().map(rows::leftOut))
                    .collect(joining(", ")),
                then.history(),
                leftOut.isEmpty()
                    ? ""
                    : " LEFT JOIN pg_temp.carried_"
                        + then.id()
                        + " AS kept ON "
                        + layout.sameKey("kept", "h"),
                point.holds(),
                layout.keyCells("")));
    rows.replaceWith("pg_temp.restored", leftOut);
    connection.executeOnce("DROP TABLE pg_temp.restored");
    rows.keySequence()
        .ifPresent(
            sequence ->
                KeySequences.raise(
                    connection,
                    sequence,
                    connection.numberOnce(
                        "SELECT max(" + layout.keyCells("") + ") FROM " + then.keys())));
  }

  private RestoredRules rules(TrackedTable then) {
    String name = then.definition().name();
    return new RestoredRules(
        then.definition(),
        withRules.contains(then.id()),
        () -> transaction.require(name),
        alteration -> alter(name, alteration));
  }

  private void alter(String table, Alteration alteration) {
    Table before = transaction.require(table);
    unrecorded(steps -> SchemaPlanner.alter(steps, before, alteration));
  }

  /** Changes a primary table alone. Its history is attached again at the end. */
  private void unrecorded(Consumer<SchemaSteps> change) {
    transaction.define(List.of(Routes.PRIMARY), change);
  }

  /** What makes each column the same one in another definition, with its name. */
  private static Map<Object, String> identities(TrackedTable tracked) {
    Map<String, HistoryColumn> live = tracked.live();
    Map<Object, String> identities = new LinkedHashMap<>();
    for (Column column : tracked.definition().columns()) {
      HistoryColumn slot = live.get(column.name());
      identities.put(
          List.of(slot == null ? column.name() : slot.number(), column.type(), column.nativeType()),
          column.name());
    }
    return identities;
  }
}
