package dev.granary.temporal.internal.session;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.KeySequences;
import dev.granary.sql.internal.schema.SchemaPlanner;
import dev.granary.sql.internal.schema.SchemaSteps;
import dev.granary.temporal.internal.history.BitemporalPoint;
import dev.granary.temporal.internal.history.HistoryMapper;
import dev.granary.temporal.internal.history.PrimaryRows;
import dev.granary.temporal.internal.history.Tracking;
import dev.granary.temporal.internal.table.HistoryColumn;
import dev.granary.temporal.internal.table.Layout;
import dev.granary.temporal.internal.table.TrackedTable;
import dev.granary.value.Json;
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

  /** The snapshot's tables, by id. */
  private final Map<Integer, TrackedTable> wanted = new TreeMap<>();

  /** The last definitions of those that are to change, by id. */
  private final Map<Integer, TrackedTable> changed = new TreeMap<>();

  /** Of the tables that are made anew, the columns whose values history does not have, by id. */
  private final Map<Integer, List<String>> carried = new HashMap<>();

  Restore(PresentTransaction transaction, BitemporalPoint point) {
    this.transaction = transaction;
    this.connection = transaction.writing();
    this.tracking = transaction.tracking();
    this.point = point;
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
    Set<String> names =
        leaving.stream().map(now -> now.definition().name()).collect(Collectors.toSet());
    for (TrackedTable now : present.values()) {
      now.definition().references().stream()
          .filter(
              reference ->
                  names.contains(now.definition().name()) || names.contains(reference.target()))
          .map(Reference::columns)
          .distinct()
          .forEach(
              columns -> alter(now.definition().name(), new Alteration.DropReference(columns)));
    }
    leaving.forEach(this::clear);
    changed.keySet().stream()
        .map(id -> requireNonNull(wanted.get(id)).definition())
        .filter(table -> transaction.table(table.name()).isEmpty())
        .forEach(this::create);
    wanted.values().forEach(this::writeRows);
    transaction.checkReferences();
    wanted.values().forEach(then -> completeIndexes(then.definition()));
    wanted
        .values()
        .forEach(
            then ->
                then.definition().references().stream()
                    .filter(
                        reference ->
                            !transaction
                                .require(then.definition().name())
                                .references()
                                .contains(reference))
                    .forEach(
                        reference ->
                            alter(then.definition().name(), Alteration.addReference(reference))));
    changed.forEach(
        (id, last) -> {
          TrackedTable then = requireNonNull(wanted.get(id));
          tracking.attach(
              Optional.of(last),
              last.redefined(
                  transaction.require(then.definition().name()),
                  then.live(),
                  transaction.began(),
                  true),
              Tracking.Rows.TO_COMPARE,
              transaction.began());
        });
  }

  private void findChanged(Map<Integer, TrackedTable> present) {
    wanted.forEach(
        (id, then) -> {
          TrackedTable now = present.get(id);
          if (now == null
              || !now.definition().equals(then.definition())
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

  /**
   * Takes a table back to the snapshot's columns, or drops it if that needs one that it has lost.
   */
  private void clear(TrackedTable now) {
    String name = now.definition().name();
    TrackedTable then = wanted.get(now.id());
    if (then == null) {
      transaction.drop(List.of(Routes.PRIMARY), List.of(transaction.require(name)));
      return;
    }
    tracking.detach(name);
    tracking.dropView(now);
    Map<Object, String> has = identities(now);
    Map<Object, String> needs = identities(then);
    if (name.equals(then.definition().name())
        && has.keySet().stream()
            .filter(needs::containsKey)
            .toList()
            .equals(List.copyOf(needs.keySet()))) {
      reshape(name, has, needs, then.definition());
      return;
    }
    List<String> leftOut =
        then.definition().columns().stream()
            .filter(
                column ->
                    TrackedTable.isLeftOut(column)
                        && now.definition().hasColumn(column.name())
                        && now.definition().column(column.name()).type() == column.type())
            .map(Column::name)
            .toList();
    if (!leftOut.isEmpty()) {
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
                                  + then.definition().shape().indexOf(column))
                      .collect(joining(", ")),
                  tracking.primary(name)));
    }
    Table dropped = transaction.require(name);
    unrecorded(steps -> steps.dropTables(List.of(dropped)));
  }

  private void reshape(
      String table, Map<Object, String> has, Map<Object, String> needs, Table then) {
    Map<String, String> renamed = new LinkedHashMap<>();
    needs.forEach((identity, name) -> renamed.put(requireNonNull(has.get(identity)), name));
    for (Index index : transaction.require(table).indexes()) {
      if (!then.indexes()
          .contains(
              new Index(
                  index.columns().stream().map(column -> renamed.getOrDefault(column, "")).toList(),
                  index.unique()))) {
        alter(table, new Alteration.DropIndex(index.columns()));
      }
    }
    has.values().stream()
        .filter(column -> !renamed.containsKey(column))
        .forEach(column -> alter(table, Alteration.dropColumn(column)));
    renamed.entrySet().removeIf(names -> names.getKey().equals(names.getValue()));
    // Columns may have traded names.
    Map<String, String> spare =
        Maps.toMap(renamed.keySet(), column -> UUID.randomUUID().toString());
    spare.forEach((from, to) -> alter(table, Alteration.renameColumn(from, to)));
    spare.forEach(
        (from, to) -> alter(table, Alteration.renameColumn(to, requireNonNull(renamed.get(from)))));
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

  /**
   * Only a key can be generated here. The default of any other column was made with SQL, and is not
   * kept.
   */
  private void create(Table table) {
    List<Column> columns =
        table.columns().stream()
            .map(
                column -> {
                  boolean generable =
                      table.keyColumns().equals(List.of(column.name()))
                          && column.type() != ColumnType.TEXT;
                  return !column.isGenerated() || generable
                      ? column
                      : column.isRequired()
                          ? TrackedTable.optional(column).required()
                          : TrackedTable.optional(column);
                })
            .toList();
    unrecorded(
        steps ->
            steps.createTables(
                List.of(
                    table.withIndexes(List.of()).withReferences(List.of()).withColumns(columns))));
  }

  private void writeRows(TrackedTable then) {
    Layout layout = then.present();
    List<String> leftOut = carried.getOrDefault(then.id(), List.of());
    // A table that was made anew holds native types as their text.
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

  private void completeIndexes(Table then) {
    List<Index> present = transaction.require(then.name()).indexes();
    then.indexes().stream()
        .filter(index -> !present.contains(index))
        .forEach(index -> alter(then.name(), Alteration.addIndex(index)));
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
          List.of(slot == null ? column.name() : slot.number(), column.type(), column.isRequired()),
          column.name());
    }
    return identities;
  }
}
