package dev.granary.internal.copy;

import com.google.common.collect.Iterators;
import com.google.common.collect.Maps;
import com.google.common.collect.PeekingIterator;
import dev.granary.Reader;
import dev.granary.internal.Limits;
import dev.granary.internal.scan.RowOrder;
import dev.granary.internal.scan.RowSort;
import dev.granary.query.Aggregation;
import dev.granary.query.Filter;
import dev.granary.query.Sort;
import dev.granary.schema.Column;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Finds what a source's rows hold that only its own engine allows. */
final class SourceChecks {
  private static final Instant FIRST_INSTANT = Instant.parse("0001-01-01T00:00:00Z");
  private static final Instant LAST_INSTANT = Instant.parse("9999-12-31T23:59:59.999999Z");
  private static final BigDecimal LARGEST =
      new BigDecimal("9".repeat(Limits.DECIMAL_DIGITS) + "." + "9".repeat(Limits.DECIMAL_DIGITS));

  private SourceChecks() {}

  /** The columns with a value beyond their type's range. NaN sorts above every number. */
  static Set<String> outOfRange(Reader source, Table table) {
    Map<String, Filter> beyond = new LinkedHashMap<>();
    for (Column column : table.columns()) {
      List<Object> ends =
          switch (column.type()) {
            case DOUBLE -> List.of(-Double.MAX_VALUE, Double.MAX_VALUE);
            case DECIMAL -> List.of(LARGEST.negate(), LARGEST);
            case DATE -> List.of(LocalDate.of(1, 1, 1), LocalDate.of(9999, 12, 31));
            case TIMESTAMP -> List.of(FIRST_INSTANT, LAST_INSTANT);
            case TEXT, LONG, BOOLEAN, UUID, BYTES, JSON -> List.of();
          };
      if (!ends.isEmpty()) {
        beyond.put(
            column.name(),
            Filter.or(
                Filter.lt(column.name(), ends.get(0)), Filter.gt(column.name(), ends.get(1))));
      }
    }
    return beyond.isEmpty()
            || source.count(table.name(), Filter.or(List.copyOf(beyond.values()))) == 0
        ? Set.of()
        : Set.copyOf(
            Maps.filterValues(beyond, filter -> source.count(table.name(), filter) > 0).keySet());
  }

  /**
   * Whether each referring value is, exactly, a value of the target. Both are read in one order.
   */
  static boolean holdsExactly(Reader source, Table table, Reference reference) {
    List<String> columns = reference.columns();
    Row.Shape shape = Row.Shape.of(columns);
    Comparator<Row> order =
        RowOrder.of(columns.stream().map(Sort::asc).toList(), name -> table.column(name).type());
    try (Stream<Row> referring = distinct(source, table.name(), columns);
        Stream<Row> referred = distinct(source, reference.target(), reference.targetColumns())) {
      PeekingIterator<Row> targets =
          Iterators.peekingIterator(
              referred.map(row -> shape.row(row.asMap().values().toArray())).iterator());
      return referring
          .filter(row -> row.hasValues(columns))
          .allMatch(
              row -> {
                while (targets.hasNext() && order.compare(targets.peek(), row) < 0) {
                  targets.next();
                }
                return targets.hasNext() && order.compare(targets.peek(), row) == 0;
              });
    }
  }

  private static Stream<Row> distinct(Reader source, String table, List<String> columns) {
    Table definition = source.describe(table);
    return RowSort.sorted(
        source.stream(table, Aggregation.groupBy(columns.toArray(String[]::new))),
        RowOrder.of(
            columns.stream().map(Sort::asc).toList(), name -> definition.column(name).type()));
  }
}
