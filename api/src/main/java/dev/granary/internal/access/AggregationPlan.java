package dev.granary.internal.access;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Comparators;
import dev.granary.Operation.Kind;
import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.Limits;
import dev.granary.internal.Names;
import dev.granary.internal.Values;
import dev.granary.internal.check.Cells;
import dev.granary.internal.check.FilterCheck;
import dev.granary.internal.check.NativeText;
import dev.granary.internal.scan.RowOrder;
import dev.granary.query.Aggregate;
import dev.granary.query.Aggregate.Function;
import dev.granary.query.Aggregation;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An aggregation that has been checked. The backend groups, counts and sums; averages and the order
 * are worked out here, so they are the same on every engine.
 */
final class AggregationPlan {

  private final Access access;
  private final Table table;
  private final Aggregation aggregation;
  private final Map<String, ColumnType> resultTypes = new LinkedHashMap<>();
  private final List<Aggregate> parts = new ArrayList<>();

  AggregationPlan(Access access, Table table, Aggregation aggregation) {
    this.access = access;
    this.table = table;
    this.aggregation = aggregation;
    aggregation.groups().forEach(name -> addResult(name, comparable(name).type()));
    aggregation.aggregates().forEach(aggregate -> addResult(aggregate.name(), plan(aggregate)));
    if (resultTypes.isEmpty()) {
      throw new BadInputException("An aggregation needs a group column or an aggregate.");
    }
    if (aggregation.groups().size() + parts.size() > Limits.COLUMNS) {
      throw new LimitExceededException(
          "An aggregation has at most " + Limits.COLUMNS + " columns. Split the call.");
    }
    aggregation.order().forEach(sort -> resultType(sort.column()));
  }

  Stream<Row> stream() {
    List<Sort> byEngine =
        aggregation.order().stream().anyMatch(sort -> isNative(sort.column()))
            ? aggregation.order().stream().map(this::forEngine).toList()
            : List.of();
    Grouping grouping =
        new Grouping(
            table,
            FilterCheck.check(table, aggregation.filter()),
            aggregation.groups(),
            parts,
            byEngine);
    Route route = access.route(Kind.AGGREGATE, table, Query.where(aggregation.filter()));
    Row.Shape shape = Row.Shape.of(List.copyOf(resultTypes.keySet()));
    Stream<Row> groups =
        access
            .handOut(Set.of(table.name()), access.group(route, grouping))
            .map(row -> finish(shape, row));
    long limit = aggregation.limit().orElse(Long.MAX_VALUE);
    if (aggregation.order().size() == byEngine.size()) {
      return groups.limit(limit);
    }
    List<Sort> sorts = new ArrayList<>(aggregation.order());
    aggregation.groups().forEach(group -> sorts.add(Sort.asc(group)));
    Comparator<Row> order = RowOrder.of(sorts, this::resultType);
    try (groups) {
      List<Row> sorted =
          limit > Short.MAX_VALUE
              ? groups.sorted(order).limit(limit).toList()
              : groups.collect(Comparators.least((int) limit, order));
      return sorted.stream();
    }
  }

  /** Whether only the engine can sort by a result, or by the groups that break its ties. */
  private boolean isNative(String result) {
    return Ordering.isNative(table, aggregation.groups())
        || aggregation.aggregates().stream()
            .anyMatch(
                each ->
                    each.name().equals(result)
                        && each.column() != null
                        && Ordering.isNative(table, List.of(each.column())));
  }

  private Sort forEngine(Sort sort) {
    for (Aggregate aggregate : aggregation.aggregates()) {
      if (aggregate.name().equals(sort.column())) {
        addPart(aggregate.function(), aggregate.column());
        return new Sort(parts.get(parts.size() - 1).name(), sort.descending());
      }
    }
    return sort;
  }

  /** Notes what the backend must compute for an aggregate, and returns the type of its result. */
  private ColumnType plan(Aggregate aggregate) {
    String name = aggregate.column();
    Function function = aggregate.function();
    if (name == null || function == Function.COUNT) {
      addPart(Function.COUNT, name == null ? null : table.column(name).name());
      return ColumnType.LONG;
    }
    Column column = comparable(name);
    ColumnType type =
        function == Function.SUM || function == Function.AVERAGE
            ? NativeText.numberType(column)
                .orElseThrow(
                    () ->
                        new BadInputException(
                            Cells.place(table, column) + "Only numbers can be added up."))
            : column.type();
    if (function == Function.AVERAGE) {
      addPart(Function.SUM, name);
      addPart(Function.COUNT, name);
      return type == ColumnType.DOUBLE ? ColumnType.DOUBLE : ColumnType.DECIMAL;
    }
    addPart(function, name);
    return function == Function.COUNT_DISTINCT ? ColumnType.LONG : type;
  }

  private Row finish(Row.Shape shape, Row computed) {
    @Nullable Object[] values = new Object[resultTypes.size()];
    int groups = aggregation.groups().size();
    for (int index = 0; index < groups; index++) {
      values[index] = computed.get(index);
    }
    int source = groups;
    for (int index = groups; index < values.length; index++) {
      Aggregate aggregate = aggregation.aggregates().get(index - groups);
      Object value = computed.get(source++);
      if (aggregate.function() == Function.AVERAGE) {
        value = average(value, (Long) Objects.requireNonNull(computed.get(source++)));
      }
      values[index] = narrow(aggregate, value);
    }
    return shape.row(values);
  }

  private static @Nullable Object average(@Nullable Object sum, long count) {
    if (sum instanceof BigDecimal exact) {
      return Values.plain(exact.divide(BigDecimal.valueOf(count), MathContext.DECIMAL128));
    }
    return sum == null ? null : (Double) sum / count;
  }

  private @Nullable Object narrow(Aggregate aggregate, @Nullable Object value) {
    if (value instanceof Double number && !Double.isFinite(number)) {
      throw tooLarge(aggregate);
    }
    if (value instanceof BigDecimal sum && resultType(aggregate.name()) == ColumnType.LONG) {
      if (sum.toBigInteger().bitLength() >= Long.SIZE) {
        throw tooLarge(aggregate);
      }
      return sum.longValueExact();
    }
    return value;
  }

  private LimitExceededException tooLarge(Aggregate aggregate) {
    Column column = table.column(Objects.requireNonNull(aggregate.column()));
    return new LimitExceededException(
        Cells.place(table, column)
            + "The sum is too large for a %s. Use a decimal column.".formatted(column.type()));
  }

  private Column comparable(String name) {
    return Cells.comparable(table, name, "grouped or aggregated");
  }

  private void addPart(Function function, @Nullable String column) {
    // No column has a NUL in its name, so these cannot clash with a group column.
    parts.add(new Aggregate("\0" + parts.size(), function, column));
  }

  private void addResult(String name, ColumnType type) {
    if (resultTypes.put(name, type) != null) {
      throw new BadInputException(
          "The aggregation has two results named " + quote(name) + ". Rename one.");
    }
  }

  private ColumnType resultType(String name) {
    ColumnType type = resultTypes.get(name);
    if (type == null) {
      throw new BadInputException(
          "The aggregation has no result %s to sort by. %s"
              .formatted(quote(name), Names.suggest(name, resultTypes.keySet())));
    }
    return type;
  }
}
