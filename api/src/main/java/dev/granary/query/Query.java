package dev.granary.query;

import com.google.common.collect.ImmutableList;
import dev.granary.error.BadInputException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;

/**
 * Which rows to read, and how. Immutable: methods that change something return a copy.
 *
 * <p>Rows always come in a defined order: by the sort columns, then by ascending key.
 */
public final class Query {
  private Filter filter = Filter.all();
  private List<Sort> order = List.of();
  private List<String> columns = List.of();
  private List<Link> links = List.of();
  private OptionalLong limit = OptionalLong.empty();
  private Optional<Cursor> cursor = Optional.empty();
  private Optional<String> target = Optional.empty();
  private boolean staleAllowed;
  private long offset;
  private boolean counted;
  private boolean distinct;
  private Optional<Lock> lock = Optional.empty();

  private Query() {}

  public static Query all() {
    return new Query();
  }

  public static Query where(Filter filter) {
    return all().with(copy -> copy.filter = filter);
  }

  /** Narrows the query by one more filter. */
  public Query and(Filter more) {
    return with(copy -> copy.filter = Filter.and(filter, more));
  }

  /** Replaces the filter. */
  public Query withFilter(Filter other) {
    return with(copy -> copy.filter = other);
  }

  /** Adds ascending sort columns. */
  public Query orderBy(String... sortColumns) {
    return orderBy(Arrays.stream(sortColumns).map(Sort::asc).toArray(Sort[]::new));
  }

  public <T extends Record> Query orderBy(Property<T, ?> column) {
    return orderBy(Sort.asc(column));
  }

  /** Adds sort columns. */
  public Query orderBy(Sort... sorts) {
    return with(
        copy -> copy.order = ImmutableList.<Sort>builder().addAll(order).add(sorts).build());
  }

  /** Returns only these columns or paths, in this order. None means all. */
  public Query select(String... selected) {
    return select(List.of(selected));
  }

  public Query select(List<String> selected) {
    return with(copy -> copy.columns = List.copyOf(selected));
  }

  @SafeVarargs
  public final <T extends Record> Query select(Property<T, ?> first, Property<T, ?>... more) {
    List<String> names = new ArrayList<>(List.of(Property.name(first)));
    for (Property<T, ?> column : more) {
      names.add(Property.name(column));
    }
    return select(names);
  }

  /**
   * Returns each combination of the selected columns once. Only those can be sorted or linked by,
   * and they break ties.
   */
  public Query distinct() {
    return with(copy -> copy.distinct = true);
  }

  /**
   * Passes over this many rows, unless the query has a cursor. The engine still reads them, so a
   * cursor is quicker far from the start.
   */
  public Query offset(long rows) {
    if (rows < 0) {
      throw new BadInputException("An offset must be 0 or more, not " + rows + ".");
    }
    return with(copy -> copy.offset = rows);
  }

  /** Has a page say how many rows there are on all pages; see {@link Page#total}. */
  public Query withTotal() {
    return with(copy -> copy.counted = true);
  }

  public Query include(Link... more) {
    return with(copy -> copy.links = ImmutableList.<Link>builder().addAll(links).add(more).build());
  }

  /** Returns at most this many rows. A limit below 1 is bad input. */
  public Query limit(long rows) {
    return with(copy -> copy.limit = checkLimit(rows));
  }

  /** Starts after the row at which an earlier page ended. */
  public Query after(Cursor position) {
    return with(copy -> copy.cursor = Optional.of(position));
  }

  /**
   * Asks the router for one of the backend's own {@linkplain dev.granary.Route#target targets}. One
   * that it doesn't have, or that doesn't hold the table, is bad input.
   */
  public Query routeTo(String routeTarget) {
    return with(copy -> copy.target = Optional.of(routeTarget));
  }

  /** Accepts an answer that may miss recent writes, where the backend has a faster one. */
  public Query allowStale() {
    return with(copy -> copy.staleAllowed = true);
  }

  /**
   * Keeps others from writing or locking the rows that are read, but not their linked rows, until
   * the transaction ends. Outside a transaction it is bad input. A full page has a cursor even if
   * it is the last.
   */
  public Query lock(Lock waiting) {
    return with(copy -> copy.lock = Optional.of(waiting));
  }

  public Optional<Lock> lock() {
    return lock;
  }

  public Filter filter() {
    return filter;
  }

  public List<Sort> order() {
    return order;
  }

  public List<String> columns() {
    return columns;
  }

  public List<Link> links() {
    return links;
  }

  public OptionalLong limit() {
    return limit;
  }

  public Optional<Cursor> cursor() {
    return cursor;
  }

  public Optional<String> target() {
    return target;
  }

  public long offset() {
    return offset;
  }

  public boolean hasTotal() {
    return counted;
  }

  public boolean isDistinct() {
    return distinct;
  }

  public boolean isStaleAllowed() {
    return staleAllowed;
  }

  static OptionalLong checkLimit(long rows) {
    if (rows < 1) {
      throw new BadInputException("A limit must be 1 or more, not " + rows + ".");
    }
    return OptionalLong.of(rows);
  }

  private Query with(Consumer<Query> change) {
    Query copy = new Query();
    copy.filter = filter;
    copy.order = order;
    copy.columns = columns;
    copy.links = links;
    copy.limit = limit;
    copy.cursor = cursor;
    copy.target = target;
    copy.staleAllowed = staleAllowed;
    copy.lock = lock;
    copy.offset = offset;
    copy.counted = counted;
    copy.distinct = distinct;
    change.accept(copy);
    return copy;
  }

  @Override
  public String toString() {
    return "Query[filter=%s, order=%s, columns=%s, links=%s, limit=%s, cursor=%s%s%s]"
        .formatted(
            filter,
            order,
            columns,
            links,
            limit,
            cursor,
            offset == 0 ? "" : ", offset=" + offset,
            distinct ? ", distinct" : "");
  }
}
