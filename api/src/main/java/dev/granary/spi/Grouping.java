package dev.granary.spi;

import dev.granary.internal.check.NativeText;
import dev.granary.query.Aggregate;
import dev.granary.query.Filter;
import dev.granary.query.Sort;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.List;
import java.util.stream.Stream;

/**
 * A checked aggregation of one table. Its result is sorted by {@code order}, and then by ascending
 * group columns, nulls last. Averages have already been turned into sums and counts.
 *
 * @param order results to sort by. There are none, and no averages, unless one is of a column with
 *     a {@linkplain dev.granary.schema.Column#nativeOrder native order}.
 */
public record Grouping(
    Table table, Filter filter, List<String> groups, List<Aggregate> aggregates, List<Sort> order) {
  public Grouping(Table table, Filter filter, List<String> groups, List<Aggregate> aggregates) {
    this(table, filter, groups, aggregates, List.of());
  }

  /** The columns of a result row: the groups, then the aggregates. */
  public Row.Shape shape() {
    return Row.Shape.of(
        Stream.concat(groups.stream(), aggregates.stream().map(Aggregate::name)).toList());
  }

  /** The type of an aggregate's result. A sum of longs is a decimal, so it cannot overflow. */
  public ColumnType typeOf(Aggregate aggregate) {
    String column = aggregate.column();
    return column == null
        ? ColumnType.LONG
        : switch (aggregate.function()) {
          case COUNT, COUNT_DISTINCT -> ColumnType.LONG;
          case SUM, AVERAGE ->
              NativeText.numberType(table.column(column))
                  .filter(ColumnType.DOUBLE::equals)
                  .orElse(ColumnType.DECIMAL);
          case MINIMUM, MAXIMUM -> table.column(column).type();
        };
  }
}
