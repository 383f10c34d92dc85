package dev.granary.temporal.internal.history;

import static dev.granary.internal.Names.quote;
import static java.util.stream.Collectors.joining;

import dev.granary.error.BadInputException;
import dev.granary.internal.check.Filters;
import dev.granary.query.Filter;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.HistoryDialect;
import dev.granary.sql.internal.postgres.KeySequences;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.Statements;
import dev.granary.temporal.internal.table.HistoryColumn;
import dev.granary.temporal.internal.table.Layout;
import dev.granary.temporal.internal.table.TrackedTable;
import dev.granary.value.Row;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Changes the past of one table. A change is first written as portions: periods of single keys,
 * each with the values that are to hold or with none. Those that are open at their end also go to
 * the primary table.
 */
public final class Timeline {
  static final String PORTIONS = "pg_temp.portions";

  private static final Template REPLACE = new Template("replace-portions.sql");

  final SqlConnection connection;
  final Layout layout;
  final PrimaryRows primary;

  private final Table table;

  /** {@code layout} has the columns that the caller's names mean. */
  public Timeline(SqlConnection connection, Layout layout, String primary) {
    this.connection = connection;
    this.layout = layout;
    this.primary = new PrimaryRows(connection, layout.tracked(), primary);
    this.table = writable(layout);
  }

  /** A layout's table with the columns that history leaves out, and the present rules. */
  public static Table writable(Layout layout) {
    Table definition = layout.tracked().definition();
    if (layout.slots().equals(layout.tracked().present().slots())) {
      return definition;
    }
    return layout
        .table()
        .withColumns(
            Stream.concat(
                    layout.table().columns().stream()
                        .map(
                            column ->
                                layout.slot(column.name()).live()
                                    ? definition.column(column.name())
                                    : column),
                    definition.columns().stream()
                        .filter(
                            column ->
                                TrackedTable.isLeftOut(column)
                                    && !layout.table().hasColumn(column.name())))
                .toList());
  }

  public Table table() {
    return table;
  }

  public Layout layout() {
    return layout;
  }

  public Observations sightings() {
    return new Observations(connection, layout.tracked().id());
  }

  public Optional<String> keySequence() {
    return primary.keySequence();
  }

  /**
   * Keys that no row has had. Plain SQL gives keys without moving the sequence, and a dated write
   * would take a row that has one of those for its own.
   */
  public List<Long> drawKeys(String sequence, int count) {
    List<Long> keys = KeySequences.draw(connection, sequence, count);
    String highest =
        "SELECT max(%s) FROM %s".formatted(layout.keyCells(""), layout.tracked().history());
    Sql taken =
        Sql.of(
                "SELECT count(*) FROM (%s WHERE %s BETWEEN ? AND ?) AS found WHERE max IS NOT NULL"
                    .formatted(highest, layout.keyCells("")))
            .with(ColumnType.LONG, Collections.min(keys))
            .with(ColumnType.LONG, Collections.max(keys));
    if (connection.number(taken) == 0) {
      return keys;
    }
    KeySequences.raise(connection, sequence, connection.numberOnce(highest));
    return KeySequences.draw(connection, sequence, count);
  }

  /** Rows of one shape, each with its key. */
  public List<Row> withKeys(List<Row> rows) {
    List<Row> keyed = keySequence().map(sequence -> withKeys(sequence, rows)).orElse(rows);
    for (HistoryColumn slot : layout.key()) {
      keyed =
          keyed.get(0).hasValues(List.of(slot.column().name())) ? keyed : withDefaults(slot, keyed);
    }
    return keyed;
  }

  private List<Row> withDefaults(HistoryColumn slot, List<Row> rows) {
    String name = slot.column().name();
    String filler = primary.filler(slot).orElseThrow(() -> Violations.required(table.name(), name));
    Iterator<Row> values =
        connection
            .rowsOnce(
                "SELECT %s FROM generate_series(1, %s)".formatted(filler, rows.size()),
                RowReader.ofTypes(List.of(slot.column().type())))
            .iterator();
    return rows.stream().map(row -> row.with(name, values.next().get(0))).toList();
  }

  private List<Row> withKeys(String sequence, List<Row> rows) {
    String key = table.keyColumns().get(0);
    if (rows.get(0).has(key)) {
      return KeySequences.withKeys(connection, sequence, key, rows);
    }
    Iterator<Long> keys = drawKeys(sequence, rows.size()).iterator();
    return rows.stream().map(row -> row.with(key, keys.next())).toList();
  }

  /** A column's name among the portions. */
  String cell(String column) {
    return layout.table().hasColumn(column) ? layout.slot(column).cell() : primary.leftOut(column);
  }

  List<String> leftOut(List<String> columns) {
    return columns.stream().filter(column -> !layout.table().hasColumn(column)).toList();
  }

  /**
   * Makes portions true, and returns how many were changes.
   *
   * @param portions a query of {@code valid_from}, {@code valid_to}, {@code present}, {@code
   *     changed}, every slot and the columns of {@code leftOut}. Those of one key don't overlap.
   */
  long apply(Sql portions, List<String> leftOut) {
    connection.update(Sql.of("CREATE TABLE " + PORTIONS + " AS ").append(portions));
    long changes = connection.numberOnce("SELECT count(*) FROM " + PORTIONS + " WHERE changed");
    if (changes > 0 || !leftOut.isEmpty()) {
      connection.executeOnce(
          "ANALYZE " + PORTIONS + " (changed, present, valid_to, " + layout.keyCells("") + ")");
    }
    if (changes > 0) {
      primary.complete(PORTIONS, leftOut);
      primary.lock(where("changed"));
      connection.executeOnce(Recorder.hold(layout, where("changed")));
      connection.executeOnce(
          REPLACE.fill(
              Map.of(
                  "key",
                  layout.keyCells(""),
                  "history",
                  layout.tracked().history(),
                  "sameKey",
                  layout.sameKey("h", "given"),
                  "own",
                  Long.toString(connection.number(Sql.of("SELECT _granary.transaction()"))),
                  "cells",
                  Layout.cells("", layout.tracked().slots()))));
      primary.delete(where("changed AND valid_to IS NULL AND NOT present"));
    }
    if (changes > 0 || !leftOut.isEmpty()) {
      // The triggers find these recorded already.
      primary.put(
          where("valid_to IS NULL AND present" + (leftOut.isEmpty() ? " AND changed" : "")),
          leftOut);
    }
    connection.executeOnce("DROP TABLE " + PORTIONS);
    return changes;
  }

  /**
   * Every slot: from {@code given} if it is among some columns, and otherwise from the version
   * {@code h}.
   */
  String overlaid(List<String> columns, boolean fillers) {
    Set<HistoryColumn> given =
        columns.stream()
            .filter(layout.table()::hasColumn)
            .map(layout::slot)
            .collect(Collectors.toSet());
    return Stream.concat(
            layout.tracked().slots().stream()
                .map(
                    slot ->
                        given.contains(slot)
                            ? "given." + slot.cell()
                            : primary
                                .filler(slot)
                                .filter(filler -> fillers)
                                .map(
                                    filler ->
                                        "CASE WHEN h.created IS NULL THEN "
                                            + filler
                                            + " ELSE h."
                                            + slot.cell()
                                            + " END AS "
                                            + slot.cell())
                                .orElse("h." + slot.cell())),
            leftOut(columns).stream().map(column -> "given." + cell(column)))
        .collect(joining(", "));
  }

  /** Whether {@code given} differs from {@code h} by value in some columns. */
  String differs(List<String> columns) {
    List<HistoryColumn> slots =
        layout.slots(columns.stream().filter(layout.table()::hasColumn).toList()).stream()
            .filter(slot -> !primary.isComputed(slot))
            .toList();
    return slots.isEmpty()
        ? "false"
        : "ROW(%s) IS DISTINCT FROM ROW(%s)"
            .formatted(Layout.cells("given.", slots), Layout.cells("h.", slots));
  }

  /** Returns SQL that selects one row under the alias {@code given}. */
  Sql given(Row row) {
    Sql sql = Sql.of("(SELECT true AS one");
    for (String column : row.columns()) {
      ColumnType type = table.column(column).type();
      sql.append(
          ", ?::" + PostgresTypes.declared(type) + " AS " + cell(column), type, row.get(column));
    }
    return sql.append(") AS given");
  }

  /** The versions {@code h} that meet a condition and a filter, as the end of a query. */
  Sql matching(String condition, Filter filter) {
    List<String> leftOut = leftOut(List.copyOf(Filters.columns(filter)));
    if (!leftOut.isEmpty()) {
      throw new BadInputException(
          "History leaves out the column %s of table %s, so the past cannot be filtered by it."
              .formatted(quote(leftOut.get(0)), quote(table.name())));
    }
    Sql sql =
        Sql.of(
            layout.tracked().history() + " AS h, LATERAL (SELECT " + layout.named("h") + ") AS t");
    return new Statements(HistoryDialect.INSTANCE, layout.table(), "")
        .where(sql, filter, Optional.of(Sql.of(condition)));
  }

  private static String where(String condition) {
    return "(SELECT * FROM " + PORTIONS + " WHERE " + condition + ")";
  }
}
