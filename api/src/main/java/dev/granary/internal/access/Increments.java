package dev.granary.internal.access;

import dev.granary.Route;
import dev.granary.internal.check.Cells;
import dev.granary.internal.check.Keys;
import dev.granary.internal.scan.RowSpool;
import dev.granary.query.Filter;
import dev.granary.query.Lock;
import dev.granary.query.Sort;
import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.spi.Selection;
import dev.granary.spi.WriteSession;
import dev.granary.value.Increment;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes increments for a backend that cannot, by locking each row and setting its sums. */
final class Increments {
  private Increments() {}

  /**
   * Makes an update in a session, whether or not that takes increments. Returns how many rows
   * match.
   */
  static long update(WriteSession session, Route route, Table table, Filter filter, Row changes) {
    return Increment.isAmong(changes) && !session.canIncrement(table)
        ? apply(session, route, table, filter, changes)
        : session.update(route, table, filter, changes);
  }

  private static long apply(
      WriteSession session, Route route, Table table, Filter filter, Row changes) {

    Selection matching =
        new Selection(
            table,
            table.shape(),
            filter,
            table.keyColumns().stream().map(Sort::asc).toList(),
            0,
            OptionalLong.empty());
    Stream<Row> rows;
    try (Stream<Row> locked = session.lock(route, matching, Lock.WAIT)) {
      rows = RowSpool.copyOf(locked.iterator());
    }
    try (rows) {
      return rows.mapToLong(
              row ->
                  session.update(
                      route,
                      table,
                      Keys.matching(table.keyColumns(), table.keyOf(row)),
                      sums(table, row, changes)))
          .sum();
    }
  }

  private static Row sums(Table table, Row row, Row changes) {
    return changes
        .shape()
        .row(
            changes.columns().stream()
                .map(
                    name ->
                        changes.get(name) instanceof Increment increment
                            ? sum(table, table.column(name), row.get(name), increment.amount())
                            : changes.get(name))
                .toArray());
  }

  private static @Nullable Object sum(
      Table table, Column column, @Nullable Object value, Number amount) {
    if (value == null) {
      return null;
    }
    return Cells.check(
        table,
        column,
        value instanceof Double real
            ? (Object) (real + amount.doubleValue())
            : new BigDecimal(value.toString()).add(new BigDecimal(amount.toString())));
  }
}
