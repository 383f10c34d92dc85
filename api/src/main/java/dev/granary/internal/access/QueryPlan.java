package dev.granary.internal.access;

import com.google.common.collect.Iterators;
import dev.granary.Operation.Kind;
import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.internal.Resources;
import dev.granary.internal.check.Cells;
import dev.granary.internal.query.DerivedRead;
import dev.granary.internal.query.DerivedTable;
import dev.granary.internal.query.Deriving;
import dev.granary.internal.record.RecordMapping;
import dev.granary.internal.scan.RowSpool;
import dev.granary.query.Aggregate;
import dev.granary.query.Cursor;
import dev.granary.query.Filter;
import dev.granary.query.Link;
import dev.granary.query.Lock;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.Selection;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Stream;

/** A query that has been checked and routed, ready to run as a page or a stream. */
final class QueryPlan {
  private final Access access;
  private final Query query;
  private final DerivedTable table;
  private final Filter filter;
  private final Ordering ordering;
  private final Ordering.Start start;
  private final Links links;
  private final Row.Shape fetched;
  private final Row.Shape result;
  private final Route route;

  QueryPlan(Access access, Table table, Query query) {
    this(access, new Derivation(access, table, RecordMapping.DEFAULT), query);
  }

  QueryPlan(Access access, Derivation derivation, Query query) {
    this.access = access;
    this.query = query;
    Table stored = derivation.whole();
    this.filter = derivation.filter(query.filter());
    List<Sort> sorts = query.order().stream().map(derivation::sort).toList();
    Row.Shape selected =
        query.columns().isEmpty()
            ? stored.shape()
            : Row.Shape.of(query.columns().stream().map(derivation::column).toList());
    this.links = new Links(access, derivation.of(stored), query.links());
    if (query.isDistinct()) {
      checkDistinct(derivation, selected);
    }
    this.table = derivation.table();
    this.ordering =
        query.isDistinct()
            ? new Ordering(table.whole(), sorts, selected.columns(), false)
            : new Ordering(
                table.whole(), sorts, Ordering.tieBreak(stored), stored.keyColumns().isEmpty());
    this.start =
        query
            .cursor()
            .map(ordering::start)
            .orElseGet(() -> ordering.beginning(!filter.equals(Filter.all()), query.offset()));
    this.result = links.extend(selected);

    // Cursors and links may need columns that the caller didn't ask for.
    Set<String> needed = new LinkedHashSet<>(selected.columns());
    ordering.sorts().stream().map(Sort::column).forEach(needed::add);
    needed.addAll(links.columns());
    this.fetched =
        needed.size() == selected.columns().size() ? selected : Row.Shape.of(List.copyOf(needed));
    this.route =
        access.route(
            Kind.QUERY,
            stored,
            table.terms().isEmpty() && !derivation.hasRespelled() ? query : storedPart(sorts));
  }

  Route route() {
    return route;
  }

  /** The route, with what the engine would make of the first read of a page. */
  Route explain() {
    OptionalLong wanted = query.lock().isPresent() ? query.limit() : oneMore();
    return Deriving.of(access.session())
        .explain(
            route,
            read(
                wanted,
                start.range().filter(range -> wanted.isPresent()).orElse(Filter.all()),
                Optional.empty()));
  }

  Page<Row> page() {
    long size = query.limit().orElse(Long.MAX_VALUE);
    List<Row> rows;
    boolean more;
    if (query.lock().isPresent()) {
      // A look at the next row would lock that too.
      try (Stream<Row> locked = rows()) {
        rows = locked.toList();
      }
      more = rows.size() >= size;
    } else {
      OptionalLong wanted = oneMore();
      // Only the page on which the nulls begin is read twice.
      rows =
          start
              .range()
              .filter(range -> wanted.isPresent())
              .map(range -> access.select(route, read(wanted, range, Optional.empty())))
              .filter(found -> found.size() > size)
              .orElseGet(() -> access.select(route, read(wanted, Filter.all(), Optional.empty())));
      more = rows.size() > size;
      rows = more ? rows.subList(0, (int) size) : rows;
    }
    Route answered = access.answered(route);
    Optional<Cursor> next =
        more
            ? Optional.of(ordering.after(rows.get(rows.size() - 1), start.skip() + size))
            : Optional.empty();
    return new Page<>(
        finish(rows),
        next,
        answered,
        query.hasTotal() ? OptionalLong.of(total()) : OptionalLong.empty());
  }

  Stream<Row> stream() {
    if (access.inTransaction() && table.stored().keyColumns().isEmpty()) {
      // It may be a view of tables that the transaction goes on to write.
      try (Stream<Row> rows = finish(rows())) {
        return access.handOut(Set.of(), RowSpool.copyOf(rows.iterator()));
      }
    }
    Set<String> read = links.tables();
    table.tables().forEach(each -> read.add(each.name()));
    return access.handOut(read, finish(rows()));
  }

  /** The whole query, if it is plain. */
  Selection selection() {
    return read(query.limit(), Filter.all(), Optional.empty()).selection();
  }

  private void checkDistinct(Derivation derivation, Row.Shape selected) {
    selected.columns().forEach(name -> Cells.comparable(derivation.whole(), name, "compared"));
    if (query.lock().isPresent()
        || Stream.concat(
                query.order().stream().map(sort -> derivation.column(sort.column())),
                links.columns().stream())
            .anyMatch(name -> selected.indexOf(name) < 0)) {
      throw new BadInputException(
          "Distinct rows can be sorted and linked only by the selected columns, and cannot be"
              + " locked.");
    }
  }

  /** What a router can understand of the query. */
  private Query storedPart(List<Sort> sorts) {
    Query part =
        Query.where(table.storedPart(filter))
            .orderBy(
                sorts.stream()
                    .takeWhile(sort -> table.stored().hasColumn(sort.column()))
                    .toArray(Sort[]::new))
            .include(query.links().toArray(Link[]::new));
    part = query.limit().isPresent() ? part.limit(query.limit().getAsLong()) : part;
    part = query.target().map(part::routeTo).orElse(part);
    part = query.lock().map(part::lock).orElse(part);
    return query.isStaleAllowed() ? part.allowStale() : part;
  }

  private long total() {
    List<String> groups = query.isDistinct() ? fetched.columns() : List.of();
    Grouping counting =
        new Grouping(
            table.whole(),
            filter,
            groups,
            List.of(new Aggregate("\0count", Aggregate.Function.COUNT, null)));
    try (Stream<Row> counts = access.group(route, new DerivedRead.Groups(table, counting))) {
      return counts
          .mapToLong(row -> query.isDistinct() ? 1 : row.require("\0count", Long.class))
          .sum();
    }
  }

  private OptionalLong oneMore() {
    long size = query.limit().orElse(Long.MAX_VALUE);
    return size == Long.MAX_VALUE ? OptionalLong.empty() : OptionalLong.of(size + 1);
  }

  private Stream<Row> rows() {
    return access.stream(route, read(query.limit(), Filter.all(), query.lock()));
  }

  private DerivedRead.Rows read(OptionalLong rows, Filter range, Optional<Lock> lock) {
    return new DerivedRead.Rows(
        table,
        new Selection(
            table.whole(),
            fetched,
            Filter.and(range, filter, start.filter()),
            ordering.sorts(),
            start.skip(),
            rows),
        query.isDistinct(),
        List.of(),
        lock);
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

  private List<Row> finish(List<Row> rows) {
    return links.attach(rows).stream().map(this::project).toList();
  }

  private Row project(Row row) {
    return row.shape().equals(result) ? row : Links.project(row, result);
  }
}
