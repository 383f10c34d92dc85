package dev.granary.spi;

import dev.granary.query.Aggregate;
import dev.granary.query.Filter;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.List;
import java.util.stream.Stream;

/**
 * A checked aggregation of one table. Its result is sorted by ascending group columns, nulls last.
 * Averages have already been turned into sums and counts.
 */
public record Grouping(
    Table table, Filter filter, List<String> groups, List<Aggregate> aggregates) {

  /** The columns of a result row: the groups, then the aggregates. */
  public Row.Shape shape() {
    return Row.Shape.of(
        Stream.concat(groups.stream(), aggregates.stream().map(Aggregate::name)).toList());
  }

  /** The type of an aggregate's result. A sum of longs is a decimal, so it cannot overflow. */
  public ColumnType typeOf(Aggregate aggregate) {
    String column = aggregate.column();
    ColumnType input = column == null ? ColumnType.LONG : table.column(column).type();
    return switch (aggregate.function()) {
      case COUNT, COUNT_DISTINCT -> ColumnType.LONG;
      case SUM, AVERAGE -> input == ColumnType.DOUBLE ? input : ColumnType.DECIMAL;
      case MINIMUM, MAXIMUM -> input;
    };
  }
}
