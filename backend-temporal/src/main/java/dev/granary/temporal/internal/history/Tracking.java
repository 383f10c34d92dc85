package dev.granary.temporal.internal.history;

import static dev.granary.internal.Names.quote;
import static java.util.stream.Collectors.joining;

import com.google.common.hash.Hashing;
import dev.granary.error.BadInputException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.check.Cells;
import dev.granary.internal.json.TableJson;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.temporal.internal.table.HistoryColumn;
import dev.granary.temporal.internal.table.Layout;
import dev.granary.temporal.internal.table.TrackedTable;
import dev.granary.value.Json;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Keeps the history tables, triggers and stored definitions in step with the primary tables, in one
 * transaction.
 */
public final class Tracking {
  /** How a table's rows stand with its history after a change of definition. */
  public enum Rows {
    RECORDED,
    TO_COMPARE
  }

  private final SqlConnection connection;
  private final HistoryMapper mapper;
  private final String schema;
  private final HistoryViews views;
  private final Instant now;
  private boolean changed;
  private boolean unsettled;

  public Tracking(SqlConnection connection, String schema, String viewSchema, Instant now) {
    this.connection = connection;
    this.mapper = HistoryMapper.MAPPERS.on(connection);
    this.schema = schema;
    this.views = new HistoryViews(connection, viewSchema);
    this.now = now;
  }

  public String primary(String table) {
    return Sql.quote(schema) + "." + Sql.quote(table);
  }

  /** Whether this transaction has changed a definition. */
  public boolean hasChanged() {
    return changed;
  }

  /** Whether it has compared a table that others may have written before it got the lock. */
  public boolean hasUnsettled() {
    return unsettled;
  }

  /**
   * A table's history, which is first started, or brought in step with what SQL has done to its
   * definition.
   */
  public TrackedTable of(Table table) {
    Optional<TrackedTable> known = recordedAs(table.name());
    return known
        .filter(
            tracked ->
                TableJson.write(tracked.definition()).equals(TableJson.write(table))
                    && mapper.hasAllTriggers(primary(table.name())))
        .orElseGet(() -> adopt(table));
  }

  public TrackedTable adopt(Table table) {
    if (table.keyColumns().isEmpty()) {
      throw noHistory(table.name(), "has no key");
    }
    checkPlain(table.name());
    Optional<TrackedTable> known = recordedAs(table.name());
    Optional<TrackedTable> next =
        known
            .map(tracked -> tracked.redefined(table, Map.of(), now, false))
            .filter(tracked -> hasKeyOf(known.get(), tracked));
    detach(table.name());
    return next.isPresent()
        ? attach(known, next.get(), Rows.TO_COMPARE, now)
        : start(table, Rows.TO_COMPARE);
  }

  /** Gives a table a new history. That of an earlier table of its name ends. */
  public TrackedTable start(Table table, Rows rows) {
    checkKey(table);
    mapper.everNamed(table.name()).stream()
        .map(HistoryMapper.DefinitionRow::parse)
        .filter(old -> old.definition().name().equals(table.name()))
        .forEach(this::end);
    TrackedTable tracked =
        new TrackedTable(mapper.nextId(), table, List.of()).redefined(table, Map.of(), now, false);
    Layout layout = tracked.present();
    connection.executeOnce(
"""
CREATE TABLE %1$s (valid_from timestamptz NOT NULL, valid_to timestamptz CHECK (valid_to > valid_from), created bigint NOT NULL, closed bigint, ended bigint, %3$s) WITH (fillfactor = 90);
CREATE INDEX ON %1$s (%4$s, valid_from);
CREATE TABLE %2$s (%5$s, PRIMARY KEY (%4$s))\
"""
            .formatted(
                tracked.history(),
                tracked.keys(),
                declared(tracked.slots()),
                layout.keyCells(""),
                declared(layout.key())));
    return attach(Optional.of(tracked), tracked, rows, now);
  }

  public void detach(String table) {
    connection.executeOnce(Recorder.detach(primary(table)));
  }

  /**
   * Stores a definition, and records the primary table under it. Differences take effect at {@code
   * time}.
   */
  public TrackedTable attach(
      Optional<TrackedTable> before, TrackedTable next, Rows rows, Instant time) {
    checkKey(next.definition());
    save(before.orElse(next), next);
    String primary = primary(next.definition().name());
    connection.executeOnce(new Recorder(next, primary).attach(mapper.signature(primary)));
    if (rows == Rows.TO_COMPARE) {
      compareAndUnsettle(next, time);
    }
    return next;
  }

  /** Stores a definition, and gives the history table and its view what it needs. */
  public void save(TrackedTable before, TrackedTable next) {
    changed = true;
    next.slots().stream()
        .skip(before.slots().size())
        .forEach(
            slot ->
                connection.executeOnce(
                    "ALTER TABLE " + next.history() + " ADD COLUMN " + declared(List.of(slot))));
    Layout layout = next.present();
    Stream.concat(
            layout.table().indexes().stream().map(Index::columns),
            layout.table().references().stream().map(Reference::columns))
        .distinct()
        .filter(columns -> Collections.indexOfSubList(layout.table().keyColumns(), columns) != 0)
        .map(columns -> Layout.cells("", layout.slots(columns)))
        .forEach(cells -> index(next, cells));
    mapper.end(next.id());
    mapper.add(next.id(), next.definition().name(), next.toJson(Map.of()));
    views.update(before, next);
  }

  /** Ends a table's definition. Its history stays for the system times that had it. */
  public void end(TrackedTable tracked) {
    if (mapper.isLive(tracked.id())) {
      changed = true;
      views.putAway(tracked);
      mapper.end(tracked.id());
      connection.executeOnce(
          "DROP FUNCTION IF EXISTS _granary.record_"
              + tracked.id()
              + " CASCADE"
              + (mapper.isKnown(tracked.id()) ? "" : "; " + drop(tracked)));
    }
  }

  /** Brings all tables in step. Returns those with a history. */
  public List<TrackedTable> all(List<Table> tables) {
    List<TrackedTable> tracked =
        tables.stream()
            .filter(table -> !TrackedTable.isAggregate(table))
            .map(this::verified)
            .toList();
    Set<Integer> ids = tracked.stream().map(TrackedTable::id).collect(Collectors.toSet());
    mapper.live().stream()
        .filter(live -> !ids.contains(live.id()))
        .map(HistoryMapper.DefinitionRow::parse)
        .forEach(
            gone -> {
              // A partition is not among the tables.
              String name = gone.definition().name();
              if (recordedAs(name).isPresent()
                  && tables.stream().noneMatch(table -> table.name().equals(name))) {
                throw partition(name);
              }
              end(gone);
            });
    return tracked;
  }

  /** Stores with each definition what SQL has added to its table, where that has changed. */
  public void recordDetails(List<TrackedTable> tables) {
    Map<String, SqlDetails> present = SqlDetails.present(connection, schema);
    Map<Integer, SqlDetails> stored =
        SqlDetails.stored(connection, new BitemporalPoint(Optional.empty(), Optional.empty()));
    for (TrackedTable table : tables) {
      SqlDetails details = present.getOrDefault(table.definition().name(), SqlDetails.NONE);
      if (!details.equals(stored.getOrDefault(table.id(), SqlDetails.NONE))) {
        mapper.end(table.id());
        mapper.add(
            table.id(), table.definition().name(), table.toJson(Map.of("sql", Json.of(details))));
      }
    }
  }

  /** The refusal of a table that is a partition. */
  public static UnsupportedException partition(String table) {
    return new UnsupportedException(
        "Table %s is a partition, whose history would miss the writes that go through its parent. Detach it. To end its history instead, drop its triggers named _granary_*."
            .formatted(quote(table)));
  }

  /** As {@link #of}, and compares a table if writes may have passed its triggers by. */
  private TrackedTable verified(Table table) {
    checkPlain(table.name());
    TrackedTable tracked = of(table);
    Boolean altered = mapper.wasAltered(primary(table.name()));
    if (altered == null) {
      return adopt(table);
    }
    if (altered) {
      // This makes the trigger the newer one again, and waits for no reader.
      connection.executeOnce(
          "ALTER TABLE %s DISABLE TRIGGER _granary_replica, ENABLE REPLICA TRIGGER _granary_replica"
              .formatted(primary(table.name())));
      compareAndUnsettle(tracked, now);
    }
    return tracked;
  }

  private void compareAndUnsettle(TrackedTable tracked, Instant time) {
    compare(tracked, time);
    mapper.unsettle(tracked.id());
    unsettled = true;
  }

  private void checkPlain(String table) {
    if (!mapper.isPlain(primary(table))) {
      throw noHistory(table, "is partitioned or inherits");
    }
  }

  private static UnsupportedException noHistory(String table, String reason) {
    return new UnsupportedException(
        "Table %s can have no history, as it %s. Change that with SQL, or annotate it with history = false."
            .formatted(quote(table), reason));
  }

  public Optional<TrackedTable> recordedAs(String table) {
    return Optional.ofNullable(mapper.recordedAs(primary(table)))
        .map(HistoryMapper.DefinitionRow::parse);
  }

  /** Runs writes without one table's triggers. The caller then compares it. */
  public void paused(TrackedTable tracked, Runnable writes) {
    connection.executeOnce("SET LOCAL granary.paused = " + tracked.id());
    writes.run();
    connection.executeOnce("SET LOCAL granary.paused = 0");
  }

  public void compare(TrackedTable tracked, Instant time) {
    connection.executeOnce(
        new Recorder(tracked, primary(tracked.definition().name())).compare(Times.literal(time)));
  }

  public void compare(TrackedTable tracked) {
    compare(tracked, now);
  }

  private void index(TrackedTable tracked, String cells) {
    String name = "history_" + tracked.id() + "_" + Hashing.crc32().hashUnencodedChars(cells);
    if (connection.number(
            Sql.of("SELECT count(to_regclass(?))").with(ColumnType.TEXT, "_granary." + name))
        == 0) {
      connection.executeOnce(
          "CREATE INDEX %s ON %s (%s)".formatted(name, tracked.history(), cells));
    }
  }

  /** Frees the name of a table's view until the table is attached again. */
  public void putViewAway(TrackedTable tracked) {
    views.putAway(tracked);
  }

  /** The statements that remove the history of a table whose definition has ended. */
  public static String drop(TrackedTable tracked) {
    return "DROP VIEW IF EXISTS %s; DROP TABLE %s, %s"
        .formatted(HistoryViews.stored(tracked), tracked.history(), tracked.keys());
  }

  private static boolean hasKeyOf(TrackedTable before, TrackedTable next) {
    checkKey(next.definition());
    return before.present().keyCells("").equals(next.present().keyCells(""));
  }

  private static void checkKey(Table table) {
    for (String key : table.keyColumns()) {
      if (TrackedTable.isLeftOut(table.column(key))) {
        throw new BadInputException(
            Cells.place(table, table.column(key)) + "A key cannot be left out of history.");
      }
    }
  }

  private static String declared(List<HistoryColumn> slots) {
    return slots.stream()
        .map(slot -> slot.cell() + " " + PostgresTypes.declared(slot.column().type()))
        .collect(joining(", "));
  }
}
