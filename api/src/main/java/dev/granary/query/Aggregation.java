package dev.granary.query;

import com.google.common.collect.ImmutableList;
import dev.granary.query.Aggregate.Function;
import java.util.List;
import java.util.OptionalLong;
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
  private final List<String> groups;
  private final List<Aggregate> aggregates;
  private final Filter filter;
  private final List<Sort> order;
  private final OptionalLong limit;

  private Aggregation(
      List<String> groups,
      List<Aggregate> aggregates,
      Filter filter,
      List<Sort> order,
      OptionalLong limit) {
    this.groups = groups;
    this.aggregates = aggregates;
    this.filter = filter;
    this.order = order;
    this.limit = limit;
  }

  /** Treats all rows as one group, which gives one result row even if there are none. */
  public static Aggregation total() {
    return groupBy();
  }

  /** Groups by these columns. Without aggregates, it lists their distinct values. */
  public static Aggregation groupBy(String... columns) {
    return new Aggregation(
        List.of(columns), List.of(), Filter.all(), List.of(), OptionalLong.empty());
  }

  /** Narrows the rows, before they are grouped. */
  public Aggregation where(Filter more) {
    return new Aggregation(groups, aggregates, Filter.and(filter, more), order, limit);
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

  public Aggregation sum(String name, String column) {
    return add(name, Function.SUM, column);
  }

  public Aggregation average(String name, String column) {
    return add(name, Function.AVERAGE, column);
  }

  public Aggregation min(String name, String column) {
    return add(name, Function.MINIMUM, column);
  }

  public Aggregation max(String name, String column) {
    return add(name, Function.MAXIMUM, column);
  }

  /**
   * Sorts by group columns or aggregate names. This happens in memory, over all groups or, with a
   * limit, over twice that many.
   */
  public Aggregation orderBy(Sort... sorts) {
    List<Sort> next = ImmutableList.<Sort>builder().addAll(order).add(sorts).build();
    return new Aggregation(groups, aggregates, filter, next, limit);
  }

  /** Returns at most this many groups. A limit below 1 is bad input. */
  public Aggregation limit(long rows) {
    return new Aggregation(groups, aggregates, filter, order, Query.checkLimit(rows));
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
    return new Aggregation(groups, next, filter, order, limit);
  }

  @Override
  public String toString() {
    return "Aggregation[groups=%s, aggregates=%s, filter=%s, order=%s, limit=%s]"
        .formatted(groups, aggregates, filter, order, limit);
  }
}
