package dev.granary.temporal.internal.history;

import static java.util.stream.Collectors.joining;

import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.temporal.internal.table.HistoryColumn;
import dev.granary.temporal.internal.table.Layout;
import dev.granary.value.Json;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds versions of many values in one statement. */
public final class Lookups {
  /**
   * The version of a row that is nearest to a time: the last that began by then, or else the first.
   *
   * @param holds whether it is true at that time
   * @param open whether it has no end
   */
  public record Found(Row row, Instant from, boolean holds, boolean open) {}

  static final String WANTED = "jsonb_array_elements(?::jsonb) AS wanted (parts)";

  private final SqlConnection connection;
  private final Layout layout;
  private final String time;

  public Lookups(SqlConnection connection, Layout layout, Instant time) {
    this.connection = connection;
    this.layout = layout;
    this.time = Times.literal(time);
  }

  /** A condition on the alias {@code h}. */
  public static Sql hasKey(Layout layout, Key key) {
    Sql sql = Sql.of("true");
    List<HistoryColumn> slots = layout.key();
    for (int index = 0; index < slots.size(); index++) {
      sql.append(
          " AND h." + slots.get(index).cell() + " = ?",
          slots.get(index).column().type(),
          key.get(index));
    }
    return sql;
  }

  /** The versions that hold, and have one of these values. */
  public List<Found> holding(List<String> columns, Collection<Key> values) {
    return find(
        columns,
        values,
        "SELECT * FROM %s AS h WHERE %s AND h.ended IS NULL AND %s OFFSET 0"
            .formatted(layout.tracked().history(), matches(columns), covers("h")));
  }

  /**
   * For each row that has had one of these values, its nearest version that has. Rows that have
   * others at the time are left out.
   */
  public List<Found> nearest(List<String> columns, Collection<Key> values) {
    return find(
        columns,
        values,
"""
SELECT * FROM (SELECT DISTINCT ON (%2$s) * FROM %1$s AS h WHERE %3$s AND h.ended IS NULL
               ORDER BY %2$s, CASE WHEN h.valid_from <= %4$s THEN h.valid_from END DESC NULLS LAST, h.valid_from) AS h
WHERE %5$s OR NOT EXISTS (SELECT FROM %1$s AS other WHERE %6$s AND other.ended IS NULL AND %7$s OFFSET 0)\
"""
            .formatted(
                layout.tracked().history(),
                layout.keyCells("h."),
                matches(columns),
                time,
                covers("h"),
                layout.sameKey("other", "h"),
                covers("other")));
  }

  /** Every version, believed or not, that has one of these values. */
  public List<Found> ever(List<String> columns, Collection<Key> values) {
    return find(
        columns,
        values,
        "SELECT * FROM %s AS h WHERE %s OFFSET 0"
            .formatted(layout.tracked().history(), matches(columns)));
  }

  /**
   * For rows with a whole-number key, the first time after this one at which they stop existing.
   */
  public Map<Long, Instant> ends(Collection<Long> keys) {
    return byKey(
        connection,
        keys,
"""
SELECT min(h.valid_to) FROM %1$s AS h WHERE %2$s = wanted AND h.ended IS NULL AND h.valid_to > %3$s
AND NOT EXISTS (SELECT FROM %1$s AS next WHERE %4$s AND next.ended IS NULL AND next.valid_from = h.valid_to)\
"""
            .formatted(
                layout.tracked().history(),
                layout.keyCells("h."),
                time,
                layout.sameKey("next", "h")));
  }

  /** The time, if any, that a query gives for each key as {@code wanted}. */
  static Map<Long, Instant> byKey(SqlConnection connection, Collection<Long> keys, String query) {
    Table result =
        Table.of("times").column("key", ColumnType.LONG).column("time", ColumnType.TIMESTAMP);
    Sql sql =
        Sql.of(
                "SELECT * FROM (SELECT wanted, ("
                    + query
                    + ") AS time FROM unnest(?::bigint[]) AS wanted OFFSET 0) AS found WHERE time"
                    + " IS NOT NULL")
            .with(
                ColumnType.TEXT,
                keys.stream().map(Object::toString).collect(joining(",", "{", "}")));
    try (Stream<Row> rows = connection.query(sql, RowReader.of(result, result.shape()))) {
      return rows.collect(
          Collectors.toMap(
              row -> row.require("key", Long.class), row -> row.require("time", Instant.class)));
    }
  }

  /** Deletes the rows of a table with slots that have one of these values, and returns how many. */
  public static long delete(
      SqlConnection connection, String table, List<HistoryColumn> slots, Collection<Key> values) {
    return connection.update(
        Sql.of("DELETE FROM %s AS h USING %s WHERE %s".formatted(table, WANTED, isWanted(slots)))
            .with(ColumnType.TEXT, wanted(slots, values, Key::get)));
  }

  /** A part of a value of {@link #WANTED}. */
  static String part(int index, ColumnType type) {
    return type == ColumnType.BYTES
        ? "decode(parts ->> " + index + ", 'base64')"
        : "((parts ->> " + index + ")::" + PostgresTypes.declared(type) + ")";
  }

  /** Values with a part for each slot, as the parameter of {@link #WANTED}. */
  static <T> String wanted(
      List<HistoryColumn> slots,
      Collection<T> values,
      BiFunction<T, Integer, @Nullable Object> part) {
    List<List<@Nullable String>> all = new ArrayList<>(values.size());
    for (T value : values) {
      List<@Nullable String> parts = new ArrayList<>(slots.size());
      for (int index = 0; index < slots.size(); index++) {
        Object cell = part.apply(value, index);
        parts.add(cell == null ? null : slots.get(index).column().type().format(cell));
      }
      all.add(parts);
    }
    return Json.of(all).text();
  }

  /** A condition that the alias {@code h} has a value of {@link #WANTED}. */
  static String isWanted(List<HistoryColumn> slots) {
    return IntStream.range(0, slots.size())
        .mapToObj(
            index ->
                "h."
                    + slots.get(index).cell()
                    + " = "
                    + part(index, slots.get(index).column().type()))
        .collect(joining(" AND "));
  }

  private String matches(List<String> columns) {
    return isWanted(layout.slots(columns));
  }

  private String covers(String alias) {
    return "(%1$s.valid_from <= %2$s AND (%1$s.valid_to IS NULL OR %1$s.valid_to > %2$s))"
        .formatted(alias, time);
  }

  private List<Found> find(List<String> columns, Collection<Key> values, String each) {
    if (values.isEmpty()) {
      return List.of();
    }
    Row.Shape shape = layout.table().shape();
    Table result =
        Table.of(
            layout.table().name(),
            Stream.concat(
                    layout.slots().values().stream()
                        .map(slot -> Column.of(slot.cell(), slot.column().type())),
                    Stream.of(
                        Column.of("from", ColumnType.BYTES),
                        Column.of("holds", ColumnType.BOOLEAN),
                        Column.of("open", ColumnType.BOOLEAN)))
                .toList());
    Sql sql =
        Sql.of(
                "SELECT %s, timestamptz_send(h.valid_from), %s, h.valid_to IS NULL FROM %s, LATERAL (%s) AS h"
                    .formatted(
                        Layout.cells("h.", layout.slots().values()), covers("h"), WANTED, each))
            .with(ColumnType.TEXT, wanted(layout.slots(columns), values, Key::get));
    try (Stream<Row> rows = connection.query(sql, RowReader.of(result, result.shape()))) {
      return rows.map(row -> found(shape, row)).toList();
    }
  }

  private static Found found(Row.Shape shape, Row row) {
    @Nullable Object[] cells = new Object[shape.columns().size()];
    Arrays.setAll(cells, row::get);
    return new Found(
        shape.row(cells),
        Times.decode(row.require("from", byte[].class)),
        row.require("holds", Boolean.class),
        row.require("open", Boolean.class));
  }
}
