package dev.granary.internal.access;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterators;
import com.google.common.collect.Lists;
import dev.granary.Route;
import dev.granary.internal.CaseFolding;
import dev.granary.internal.Resources;
import dev.granary.internal.check.Keys;
import dev.granary.internal.query.DerivedRead;
import dev.granary.internal.query.DerivedTable;
import dev.granary.internal.query.Term;
import dev.granary.internal.query.TermValues;
import dev.granary.internal.scan.RowSort;
import dev.granary.query.Filter;
import dev.granary.query.Lock;
import dev.granary.query.Sort;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.Scans;
import dev.granary.spi.Selection;
import dev.granary.value.Json;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Answers a derived read with plain ones, for a session that cannot. Each term costs a read for
 * each batch of rows and each reference on its way.
 */
final class Evaluation implements Term.Visitor<List<@Nullable Object>> {
  private final Access access;
  private final List<Row> batch;

  private Evaluation(Access access, List<Row> batch) {
    this.access = access;
    this.batch = batch;
  }

  static Stream<Row> read(Access access, Route route, DerivedRead read) {
    return read.match(
        rows -> select(access, route, rows),
        groups ->
            Scans.group(
                groups.grouping(),
                widened(
                    access, route, read.table(), groups.grouping().filter(), Optional.empty())));
  }

  private static Stream<Row> select(Access access, Route route, DerivedRead.Rows read) {
    Selection wanted = read.selection();
    Stream<Row> rows = widened(access, route, read.table(), wanted.filter(), read.lock());
    if (!read.distinct() && read.partition().isEmpty()) {
      return Scans.select(wanted, rows);
    }
    // Both keep the first rows of each run of equal ones.
    List<Sort> runs =
        read.distinct() ? wanted.order() : read.partition().stream().map(Sort::asc).toList();
    List<Sort> order = Stream.concat(runs.stream(), wanted.order().stream()).toList();
    Comparator<Row> byRun = Scans.order(wanted.table(), runs);
    long most = read.distinct() ? 1 : wanted.limit().orElse(Long.MAX_VALUE);
    Stream<Row> firsts =
        RowSort.sorted(
                rows.filter(Scans.matcher(wanted.table(), wanted.filter())),
                Scans.order(wanted.table(), order))
            .filter(
                new Predicate<>() {
                  private @Nullable Row last;
                  private long place;

                  @Override
                  public boolean test(Row row) {
                    place = last != null && byRun.compare(last, row) == 0 ? place + 1 : 1;
                    last = row;
                    return place <= most;
                  }
                });
    return firsts
        .skip(wanted.skip())
        .limit(read.distinct() ? wanted.limit().orElse(Long.MAX_VALUE) : Long.MAX_VALUE)
        .map(row -> Links.project(row, wanted.columns()));
  }

  /** In order of key, at least the rows that match, with the values of the terms. */
  private static Stream<Row> widened(
      Access access, Route route, DerivedTable table, Filter filter, Optional<Lock> lock) {
    Table stored = table.stored();
    Selection all =
        new Selection(
            stored,
            stored.shape(),
            table.storedPart(filter),
            new Ordering(stored, List.of()).sorts(),
            0,
            OptionalLong.empty());
    Stream<Row> rows =
        lock.isPresent()
            ? access.writer().lock(route, all, lock.get())
            : access.session().select(route, all);
    return Resources.stream(
        Iterators.concat(
            Iterators.transform(
                Iterators.partition(rows.iterator(), Links.BATCH),
                batch -> {
                  List<List<@Nullable Object>> derived =
                      table.terms().values().stream()
                          .map(term -> term.accept(new Evaluation(access, batch)))
                          .toList();
                  return IntStream.range(0, batch.size())
                      .mapToObj(
                          at ->
                              table
                                  .whole()
                                  .shape()
                                  .row(
                                      Stream.concat(
                                              batch.get(at).asMap().values().stream(),
                                              derived.stream().map(values -> values.get(at)))
                                          .toArray()))
                      .iterator();
                })),
        rows::close);
  }

  @Override
  public List<@Nullable Object> cell(Term.Cell cell) {
    List<Optional<Row>> rows = batch.stream().map(Optional::of).toList();
    for (Term.Step step : cell.path()) {
      Reference reference = step.reference();
      List<Optional<Key>> values =
          rows.stream()
              .map(row -> row.map(found -> Keys.values(found, reference.columns())))
              .toList();
      Map<Key, List<Row>> parents =
          Links.fetch(
              access,
              step.table(),
              reference.targetColumns(),
              values.stream().flatMap(Optional::stream).distinct().toList(),
              filter -> step.route());
      rows =
          values.stream()
              .map(value -> value.map(parents::get).flatMap(found -> found.stream().findFirst()))
              .toList();
    }
    List<@Nullable Object> cells = new ArrayList<>();
    rows.forEach(row -> cells.add(row.map(found -> found.get(cell.column().name())).orElse(null)));
    return cells;
  }

  @Override
  public List<@Nullable Object> constant(Term.Constant constant) {
    return new ArrayList<>(Collections.nCopies(batch.size(), constant.value()));
  }

  @Override
  public List<@Nullable Object> folded(Term.Folded folded) {
    return each(folded.text(), text -> CaseFolding.fold((String) text));
  }

  @Override
  public List<@Nullable Object> jsonValue(Term.JsonValue value) {
    return each(value.json(), json -> TermValues.at(json(json), value.steps(), value.type()));
  }

  @Override
  public List<@Nullable Object> jsonContains(Term.JsonContains test) {
    return each(test.json(), json -> TermValues.contains(json(json), test.steps(), test.item()));
  }

  @Override
  public List<@Nullable Object> period(Term.Period period) {
    return each(
        period.time(),
        time ->
            TermValues.period(
                time instanceof String text ? ColumnType.TIMESTAMP.parse(text) : time,
                period.unit(),
                period.zone()));
  }

  @Override
  public List<@Nullable Object> arithmetic(Term.Arithmetic term) {
    Iterator<@Nullable Object> rights = term.right().accept(this).iterator();
    List<@Nullable Object> results = new ArrayList<>();
    for (Object left : term.left().accept(this)) {
      Object right = rights.next();
      results.add(
          left == null || right == null
              ? null
              : term.type() == ColumnType.DOUBLE
                  ? (Object)
                      TermValues.rounded(
                          Double.parseDouble(left.toString()),
                          term.operator(),
                          Double.parseDouble(right.toString()))
                  : TermValues.exact(
                      new BigDecimal(left.toString()),
                      term.operator(),
                      new BigDecimal(right.toString())));
    }
    return results;
  }

  @Override
  public List<@Nullable Object> exists(Term.Exists exists) {
    Reference reference = exists.children().reference();
    List<Optional<Key>> own =
        batch.stream()
            .map(row -> Optional.ofNullable(Keys.values(row, reference.targetColumns())))
            .toList();
    Filter referring =
        Filter.and(
            Keys.matchingAny(reference.columns(), own.stream().flatMap(Optional::stream).toList()),
            exists.filter());
    Grouping parents =
        new Grouping(exists.table().whole(), referring, reference.columns(), List.of());
    try (Stream<Row> found =
        access.group(exists.children().route(), new DerivedRead.Groups(exists.table(), parents))) {
      Set<Key> matching =
          found
              .map(row -> requireNonNull(Keys.values(row, reference.columns())))
              .collect(Collectors.toSet());
      return new ArrayList<>(
          Lists.transform(own, value -> value.filter(matching::contains).isPresent()));
    }
  }

  private List<@Nullable Object> each(Term.Cell cell, Function<Object, @Nullable Object> function) {
    List<@Nullable Object> values = cell(cell);
    values.replaceAll(value -> value == null ? null : function.apply(value));
    return values;
  }

  private static Json json(Object cell) {
    return cell instanceof Json json ? json : Json.parse(cell.toString());
  }
}
