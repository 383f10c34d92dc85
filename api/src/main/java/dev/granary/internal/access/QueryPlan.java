package dev.granary.internal.access;

import com.google.common.collect.Iterators;
import dev.granary.Operation.Kind;
import dev.granary.Route;
import dev.granary.internal.Resources;
import dev.granary.internal.check.FilterCheck;
import dev.granary.internal.scan.RowSpool;
import dev.granary.query.Cursor;
import dev.granary.query.Filter;
import dev.granary.query.Lock;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.schema.Table;
import dev.granary.spi.Selection;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A query that has been checked and routed, ready to run as a page or a stream. */
final class QueryPlan {
  private final Access access;
  private final Table table;
  private final OptionalLong limit;
  private final Filter filter;
  private final Ordering ordering;
  private final Ordering.Start start;
  private final Links links;
  private final Row.Shape fetched;
  private final Row.Shape result;
  private final Route route;
  private final Optional<Lock> lock;

  QueryPlan(Access access, Table table, Query query) {
    this.access = access;
    this.table = table;
    this.limit = query.limit();
    this.lock = query.lock();
    this.filter = FilterCheck.check(table, query.filter());
    this.ordering = new Ordering(table, query.order());
    this.start =
        query
            .cursor()
            .map(ordering::start)
            .orElseGet(() -> ordering.beginning(!filter.equals(Filter.all())));
    query.columns().forEach(table::column);
    Row.Shape selected = query.columns().isEmpty() ? table.shape() : Row.Shape.of(query.columns());
    this.links = new Links(access, table, query.links());
    this.result = links.extend(selected);

    // Cursors and links may need columns that the caller didn't ask for.
    Set<String> needed = new LinkedHashSet<>(selected.columns());
    ordering.sorts().stream().map(Sort::column).forEach(needed::add);
    needed.addAll(links.columns());
    this.fetched =
        needed.size() == selected.columns().size() ? selected : Row.Shape.of(List.copyOf(needed));
    this.route = access.route(Kind.QUERY, table, query);
  }

  Route route() {
    return route;
  }

  Page<Row> page() {
    long size = limit.orElse(Long.MAX_VALUE);
    if (lock.isPresent()) {
      return lockedPage(size);
    }
    OptionalLong wanted = size == Long.MAX_VALUE ? OptionalLong.empty() : OptionalLong.of(size + 1);
    // Only the page on which the nulls begin is read twice.
    List<Row> rows =
        start
            .range()
            .filter(range -> wanted.isPresent())
            .map(
                range ->
                    access.select(
                        route, selection(wanted, Filter.and(range, filter, start.filter()))))
            .filter(found -> found.size() > size)
            .orElseGet(() -> access.select(route, selection(wanted)));
    Route answered = access.answered(route);
    Optional<Cursor> next = Optional.empty();
    if (rows.size() > size) {
      rows = rows.subList(0, (int) size);
      next = Optional.of(ordering.after(rows.get(rows.size() - 1), start.skip() + size));
    }
    return new Page<>(finish(rows), next, answered);
  }

  Stream<Row> stream() {
    if (access.inTransaction() && table.keyColumns().isEmpty()) {
      // It may be a view of tables that the transaction goes on to write.
      try (Stream<Row> rows = finish(rows())) {
        return access.handOut(Set.of(), RowSpool.copyOf(rows.iterator()));
      }
    }
    return access.handOut(links.tables(), finish(rows()));
  }

  /** A look at the next row would lock that too. */
  private Page<Row> lockedPage(long size) {
    List<Row> rows;
    try (Stream<Row> locked = rows()) {
      rows = locked.toList();
    }
    Optional<Cursor> next =
        rows.size() < size
            ? Optional.empty()
            : Optional.of(ordering.after(rows.get(rows.size() - 1), start.skip() + size));
    return new Page<>(finish(rows), next, access.answered(route));
  }

  private Stream<Row> rows() {
    if (lock.isEmpty()) {
      return access.session().select(route, selection(limit));
    }
    // All are locked before the first is handed out.
    try (Stream<Row> locked = access.writer().lock(route, selection(limit), lock.get())) {
      return RowSpool.copyOf(locked.iterator());
    }
  }

  private Stream<Row> finish(Stream<Row> found) {
    if (links.isEmpty()) {
      return fetched.equals(result) ? found : found.map(this::project);
    }
    Iterator<List<Row>> batches = Iterators.partition(found.iterator(), Links.BATCH);
    return Resources.stream(
        Iterators.concat(Iterators.transform(batches, batch -> finish(batch).iterator())),
        found::close);
  }

  Selection selection(OptionalLong rows) {
    return selection(rows, Filter.and(filter, start.filter()));
  }

  private Selection selection(OptionalLong rows, Filter where) {
    return new Selection(table, fetched, where, ordering.sorts(), start.skip(), rows);
  }

  private List<Row> finish(List<Row> rows) {
    return links.attach(rows).stream().map(this::project).toList();
  }

  private Row project(Row row) {
    if (row.shape().equals(result)) {
      return row;
    }
    @Nullable Object[] values = new Object[result.columns().size()];
    for (int index = 0; index < values.length; index++) {
      values[index] = row.get(result.columns().get(index));
    }
    return result.row(values);
  }
}
