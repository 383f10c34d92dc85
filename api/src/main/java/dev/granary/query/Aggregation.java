package dev.granary.query;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import dev.granary.query.Aggregate.Function;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Figures over groups of rows. Immutable: methods that change something return a copy.
 *
 * <p>Each result row has the group columns, then the {@linkplain Aggregate aggregates}, all with
 * different names. Nulls form a group. Values that are equal but spelled differently, such as 1.0
 * and 1.00, form one group, and a group value, minimum or maximum may have either spelling. Groups
 * come by the sort columns, then by ascending group columns.
 */
public final class Aggregation {
  private List<String> groups = List.of();
  private List<Aggregate> aggregates = List.of();
  private Map<String, Expression> expressions = Map.of();
  private Filter filter = Filter.all();
  private Filter having = Filter.all();
  private List<Sort> order = List.of();
  private OptionalLong limit = OptionalLong.empty();

  private Aggregation() {}

  /** Treats all rows as one group, which gives one result row even if there are none. */
  public static Aggregation total() {
    return groupBy();
  }

  /** Groups by these columns or paths. Without aggregates, it lists their distinct values. */
  public static Aggregation groupBy(String... columns) {
    return new Aggregation().with(copy -> copy.groups = List.of(columns));
  }

  public static <T extends Record> Aggregation groupBy(Property<T, ?> column) {
    return groupBy(Property.name(column));
  }

  /**
   * Also groups by a computed value, such as a {@linkplain Expression#month month}, or by a column
   * under another name.
   */
  public Aggregation by(String name, Expression value) {
    return computing(name, value)
        .with(
            copy -> copy.groups = ImmutableList.<String>builder().addAll(groups).add(name).build());
  }

  /** Narrows the rows, before they are grouped. */
  public Aggregation where(Filter more) {
    return with(copy -> copy.filter = Filter.and(filter, more));
  }

  /** Narrows the groups, by a filter on the results' names. */
  public Aggregation having(Filter more) {
    return with(copy -> copy.having = Filter.and(having, more));
  }

  /** Replaces both filters by what a function makes of them. */
  public Aggregation mapFilters(UnaryOperator<Filter> change) {
    return with(
        copy -> {
          copy.filter = change.apply(filter);
          copy.having = change.apply(having);
        });
  }

  /** Counts rows. */
  public Aggregation count(String name) {
    return add(name, Function.COUNT, null);
  }

  /** Counts the cells of a column that are not null. */
  public Aggregation count(String name, String column) {
    return add(name, Function.COUNT, column);
  }

  public Aggregation countDistinct(String name, String column) {
    return add(name, Function.COUNT_DISTINCT, column);
  }

  public Aggregation countDistinct(String name, Expression value) {
    return computing(name, value).countDistinct(name, name);
  }

  public <T extends Record> Aggregation countDistinct(String name, Property<T, ?> column) {
    return countDistinct(name, Property.name(column));
  }

  public Aggregation sum(String name, String column) {
    return add(name, Function.SUM, column);
  }

  public Aggregation sum(String name, Expression value) {
    return computing(name, value).sum(name, name);
  }

  public <T extends Record> Aggregation sum(String name, Property<T, ?> column) {
    return sum(name, Property.name(column));
  }

  public Aggregation average(String name, String column) {
    return add(name, Function.AVERAGE, column);
  }

  public Aggregation average(String name, Expression value) {
    return computing(name, value).average(name, name);
  }

  public <T extends Record> Aggregation average(String name, Property<T, ?> column) {
    return average(name, Property.name(column));
  }

  public Aggregation min(String name, String column) {
    return add(name, Function.MINIMUM, column);
  }

  public Aggregation min(String name, Expression value) {
    return computing(name, value).min(name, name);
  }

  public <T extends Record> Aggregation min(String name, Property<T, ?> column) {
    return min(name, Property.name(column));
  }

  public Aggregation max(String name, String column) {
    return add(name, Function.MAXIMUM, column);
  }

  public Aggregation max(String name, Expression value) {
    return computing(name, value).max(name, name);
  }

  public <T extends Record> Aggregation max(String name, Property<T, ?> column) {
    return max(name, Property.name(column));
  }

  /**
   * Sorts by group columns or aggregate names. This happens in memory, over all groups or, with a
   * limit, over twice that many.
   */
  public Aggregation orderBy(Sort... sorts) {
    List<Sort> next = ImmutableList.<Sort>builder().addAll(order).add(sorts).build();
    return with(copy -> copy.order = next);
  }

  /** Returns at most this many groups. A limit below 1 is bad input. */
  public Aggregation limit(long rows) {
    return with(copy -> copy.limit = Query.checkLimit(rows));
  }

  public List<String> groups() {
    return groups;
  }

  public List<Aggregate> aggregates() {
    return aggregates;
  }

  public Filter filter() {
    return filter;
  }

  public Filter having() {
    return having;
  }

  /** What each group or aggregate is computed from, by its name, unless that is a column. */
  public Map<String, Expression> expressions() {
    return expressions;
  }

  public List<Sort> order() {
    return order;
  }

  public OptionalLong limit() {
    return limit;
  }

  private Aggregation add(String name, Function function, @Nullable String column) {
    List<Aggregate> next =
        ImmutableList.<Aggregate>builder()
            .addAll(aggregates)
            .add(new Aggregate(name, function, column))
            .build();
    return with(copy -> copy.aggregates = next);
  }

  private Aggregation computing(String name, Expression value) {
    return with(
        copy ->
            copy.expressions =
                ImmutableMap.<String, Expression>builder()
                    .putAll(expressions)
                    .put(name, value)
                    .buildKeepingLast());
  }

  private Aggregation with(Consumer<Aggregation> change) {
    Aggregation copy = new Aggregation();
    copy.groups = groups;
    copy.aggregates = aggregates;
    copy.expressions = expressions;
    copy.filter = filter;
    copy.having = having;
    copy.order = order;
    copy.limit = limit;
    change.accept(copy);
    return copy;
  }

  @Override
  public String toString() {
    return "Aggregation[groups=%s, aggregates=%s, filter=%s, order=%s, limit=%s%s%s]"
        .formatted(
            groups,
            aggregates,
            filter,
            order,
            limit,
            expressions.isEmpty() ? "" : ", " + expressions,
            having.equals(Filter.all()) ? "" : ", having " + having);
  }
}
