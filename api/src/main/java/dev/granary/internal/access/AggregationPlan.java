package dev.granary.internal.access;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Comparators;
import dev.granary.Operation.Kind;
import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.Limits;
import dev.granary.internal.Names;
import dev.granary.internal.Values;
import dev.granary.internal.check.Cells;
import dev.granary.internal.check.Filters;
import dev.granary.internal.check.NativeText;
import dev.granary.internal.query.DerivedRead;
import dev.granary.internal.query.DerivedTable;
import dev.granary.internal.query.Term;
import dev.granary.internal.record.RecordMapping;
import dev.granary.internal.scan.RowFilter;
import dev.granary.internal.scan.RowOrder;
import dev.granary.query.Aggregate;
import dev.granary.query.Aggregate.Function;
import dev.granary.query.Aggregation;
import dev.granary.query.Expression;
import dev.granary.query.Filter;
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
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An aggregation that has been checked. The backend groups, counts and sums; averages and the order
 * are worked out here, so they are the same on every engine.
 */
final class AggregationPlan {

  private final Access access;
  private final Derivation derivation;
  private final Aggregation aggregation;
  private final UnaryOperator<String> naming;

  /** Each result, by name. */
  private final Map<String, Column> results = new LinkedHashMap<>();

  /** The column that each result is made of. */
  private final Map<String, String> sources = new HashMap<>();

  private final List<String> groups = new ArrayList<>();
  private final List<Aggregate> parts = new ArrayList<>();

  AggregationPlan(Access access, Table table, Aggregation aggregation, RecordMapping records) {
    this.access = access;
    this.derivation = new Derivation(access, table, records);
    this.aggregation = aggregation;
    this.naming = records::columnName;
    for (String name : aggregation.groups()) {
      Column column = comparable(source(name, name));
      groups.add(column.name());
      addResult(
          aggregation.expressions().containsKey(name) ? name : column.name(),
          column,
          column.type());
    }
    aggregation.aggregates().forEach(this::plan);
    if (results.isEmpty()) {
      throw new BadInputException("An aggregation needs a group column or an aggregate.");
    }
    if (groups.size() + parts.size() > Limits.COLUMNS) {
      throw new LimitExceededException(
          "An aggregation has at most " + Limits.COLUMNS + " columns. Split the call.");
    }
  }

  Stream<Row> stream() {
    Table result = Table.of(derivation.whole().name(), List.copyOf(results.values()));
    Predicate<Row> having = having(result);
    List<Sort> sorts = aggregation.order().stream().map(this::resolve).toList();
    boolean byEngine =
        sorts.stream().anyMatch(sort -> result.column(sort.column()).nativeOrder().isPresent())
            || (!sorts.isEmpty() && Ordering.isNative(derivation.whole(), groups));
    List<Sort> engineOrder = byEngine ? sorts.stream().map(this::forEngine).toList() : List.of();
    Filter filter = derivation.filter(aggregation.filter());
    DerivedTable table = derivation.table();
    Route route =
        access.route(
            Kind.AGGREGATE,
            table.stored(),
            Query.where(
                table.terms().isEmpty() && !derivation.hasRespelled()
                    ? aggregation.filter()
                    : table.storedPart(filter)));
    Stream<Row> found =
        access
            .handOut(
                table.tables().stream().map(Table::name).collect(Collectors.toSet()),
                access.group(
                    route,
                    new DerivedRead.Groups(
                        table, new Grouping(table.whole(), filter, groups, parts, engineOrder))))
            .map(row -> finish(result.shape(), row))
            .filter(having);
    long limit = aggregation.limit().orElse(Long.MAX_VALUE);
    if (sorts.isEmpty() || byEngine) {
      return found.limit(limit);
    }
    Comparator<Row> order =
        RowOrder.of(
            Stream.concat(
                    sorts.stream(),
                    result.shape().columns().stream().limit(groups.size()).map(Sort::asc))
                .toList(),
            name -> result.column(name).type());
    try (found) {
      List<Row> sorted =
          limit > Short.MAX_VALUE
              ? found.sorted(order).limit(limit).toList()
              : found.collect(Comparators.least((int) limit, order));
      return sorted.stream();
    }
  }

  private Predicate<Row> having(Table result) {
    if (aggregation.having().equals(Filter.all())) {
      return row -> true;
    }
    Derivation groupNames = derivation.of(result);
    Filter checked = groupNames.filter(aggregation.having());
    if (!groupNames.table().terms().isEmpty()
        || Ordering.isNative(result, Filters.columns(checked))) {
      throw new UnsupportedException(
          "Having cannot ignore case, look at other tables, or test a native type. Filter the rows"
              + " instead.");
    }
    return RowFilter.of(result, checked);
  }

  private Sort resolve(Sort sort) {
    String name = results.containsKey(sort.column()) ? sort.column() : naming.apply(sort.column());
    Column result = results.get(name);
    if (result == null) {
      throw new BadInputException(
          "The aggregation has no result %s to sort by. %s"
              .formatted(quote(sort.column()), Names.suggest(sort.column(), results.keySet())));
    }
    if (sort.ignoresCase()
        && (result.type() != ColumnType.TEXT
            || result.nativeOrder().isPresent()
            || Ordering.isNative(derivation.whole(), groups))) {
      throw new BadInputException(
          "The groups cannot be sorted by "
              + quote(name)
              + " ignoring case. That needs text, and no native type.");
    }
    return new Sort(name, sort.descending(), sort.ignoresCase());
  }

  private Sort forEngine(Sort sort) {
    for (Aggregate aggregate : aggregation.aggregates()) {
      if (aggregate.name().equals(sort.column())) {
        addPart(aggregate.function(), sources.get(aggregate.name()));
        return new Sort(parts.get(parts.size() - 1).name(), sort.descending());
      }
    }
    return new Sort(requireNonNull(sources.get(sort.column())), sort.descending());
  }

  /** The column that holds what a result is made of. */
  private String source(String result, String column) {
    Expression computed = aggregation.expressions().get(result);
    return computed == null
        ? derivation.column(column)
        : derivation.derive(result, computed.accept(new ExpressionTerms(derivation)));
  }

  /** Notes what the backend must compute for an aggregate. */
  private void plan(Aggregate aggregate) {
    Function function = aggregate.function();
    String name = aggregate.column() == null ? null : source(aggregate.name(), aggregate.column());
    if (name == null || function == Function.COUNT) {
      addPart(Function.COUNT, name);
      addResult(
          aggregate.name(), name == null ? null : derivation.whole().column(name), ColumnType.LONG);
      return;
    }
    Column column = comparable(name);
    Term term = derivation.table().terms().get(name);
    ColumnType type =
        term instanceof Term.Arithmetic && ExpressionTerms.isWhole(term)
            ? ColumnType.LONG
            : function == Function.SUM || function == Function.AVERAGE
                ? NativeText.numberType(column)
                    .orElseThrow(
                        () ->
                            new BadInputException(
                                Cells.place(derivation.whole(), column)
                                    + "Only numbers can be added up."))
                : column.type();
    if (function == Function.AVERAGE) {
      addPart(Function.SUM, name);
      addPart(Function.COUNT, name);
      addResult(aggregate.name(), column, type == ColumnType.DOUBLE ? type : ColumnType.DECIMAL);
    } else {
      addPart(function, name);
      addResult(
          aggregate.name(), column, function == Function.COUNT_DISTINCT ? ColumnType.LONG : type);
    }
  }

  private Row finish(Row.Shape shape, Row computed) {
    @Nullable Object[] values = new Object[results.size()];
    int groups = this.groups.size();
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
    if (value instanceof BigDecimal sum
        && requireNonNull(results.get(aggregate.name())).type() == ColumnType.LONG) {
      if (sum.toBigInteger().bitLength() >= Long.SIZE) {
        throw tooLarge(aggregate);
      }
      return sum.longValueExact();
    }
    return value;
  }

  private LimitExceededException tooLarge(Aggregate aggregate) {
    Table table = derivation.whole();
    Column column = table.column(requireNonNull(sources.get(aggregate.name())));
    return new LimitExceededException(
        Cells.place(table, column)
            + "The sum is too large for a %s. Use a decimal column."
                .formatted(requireNonNull(results.get(aggregate.name())).type()));
  }

  private Column comparable(String name) {
    return Cells.comparable(derivation.whole(), name, "grouped or aggregated");
  }

  private void addPart(Function function, @Nullable String column) {
    // No column has a NUL in its name, so these cannot clash with a group column.
    parts.add(new Aggregate("\0" + parts.size(), function, column));
  }

  private void addResult(String name, @Nullable Column source, ColumnType type) {
    Column result = Column.of(name, type);
    if (source != null) {
      sources.put(name, source.name());
      result =
          source
              .nativeOrder()
              .filter(order -> type == ColumnType.TEXT)
              .map(result::withNativeOrder)
              .orElse(result);
    }
    if (results.put(name, result) != null) {
      throw new BadInputException(
          "The aggregation has two results named " + quote(name) + ". Rename one.");
    }
  }
}
