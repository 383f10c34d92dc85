package dev.granary.spi;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.AbstractIterator;
import com.google.common.collect.Iterators;
import com.google.common.collect.PeekingIterator;
import dev.granary.internal.Values;
import dev.granary.query.Aggregate;
import dev.granary.schema.ColumnType;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The result of a grouping, from rows that come group by group. */
final class Groups extends AbstractIterator<Row> {
  private final Grouping grouping;
  private final Row.Shape shape;
  private final Comparator<Row> order;
  private final PeekingIterator<Row> rows;

  /** A total has its one row even if there is nothing to add up. */
  private boolean totalIsDue;

  /** The order is that of the rows, and takes those of one group for equal. */
  Groups(Grouping grouping, Comparator<Row> order, Iterator<Row> rows) {
    this.grouping = grouping;
    this.shape = grouping.shape();
    this.order = order;
    this.rows = Iterators.peekingIterator(rows);
    this.totalIsDue = grouping.groups().isEmpty();
  }

  @Override
  protected @Nullable Row computeNext() {
    if (!rows.hasNext() && !totalIsDue) {
      return endOfData();
    }
    totalIsDue = false;
    Row first = rows.hasNext() ? requireNonNull(rows.peek()) : Row.of();
    List<Figure> figures =
        grouping.aggregates().stream()
            .map(aggregate -> new Figure(aggregate, grouping.typeOf(aggregate)))
            .toList();
    while (rows.hasNext() && order.compare(first, rows.peek()) == 0) {
      Row row = requireNonNull(rows.next());
      figures.forEach(figure -> figure.add(row));
    }
    List<@Nullable Object> values = new ArrayList<>();
    grouping.groups().forEach(column -> values.add(first.get(column)));
    figures.forEach(figure -> values.add(figure.result()));
    return shape.row(values.toArray());
  }

  /** One aggregate of one group. */
  private static final class Figure {
    private final Aggregate aggregate;
    private final ColumnType type;
    private final Set<Object> distinct = new HashSet<>();
    private long count;
    private @Nullable Object value;

    Figure(Aggregate aggregate, ColumnType type) {
      this.aggregate = aggregate;
      this.type = type;
    }

    void add(Row row) {
      String column = aggregate.column();
      Object cell = column == null ? row : row.get(column);
      if (cell == null) {
        return;
      }
      switch (aggregate.function()) {
        case COUNT -> count++;
        case COUNT_DISTINCT -> distinct.add(Values.identity(cell));
        case SUM -> value = plus(cell);
        case MINIMUM -> value = value == null || type.compare(cell, value) < 0 ? cell : value;
        case MAXIMUM -> value = value == null || type.compare(cell, value) > 0 ? cell : value;
        case AVERAGE -> throw new IllegalArgumentException("A grouping has no averages");
      }
    }

    private Object plus(Object cell) {
      if (cell instanceof Double number) {
        return value == null ? number : (Object) ((Double) value + number);
      }
      BigDecimal exact = cell instanceof Long whole ? BigDecimal.valueOf(whole) : (BigDecimal) cell;
      return value == null ? exact : exact.add((BigDecimal) value);
    }

    @Nullable Object result() {
      return switch (aggregate.function()) {
        case COUNT -> count;
        case COUNT_DISTINCT -> (long) distinct.size();
        default -> value;
      };
    }
  }
}
