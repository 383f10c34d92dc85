package dev.granary.internal.access;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.AbstractIterator;
import com.google.common.collect.Iterators;
import com.google.common.collect.Maps;
import com.google.common.collect.PeekingIterator;
import com.google.common.collect.Streams;
import dev.granary.Route;
import dev.granary.internal.check.Keys;
import dev.granary.internal.rule.Defaults;
import dev.granary.internal.scan.RowOrder;
import dev.granary.internal.scan.RowSort;
import dev.granary.query.Filter;
import dev.granary.query.Sort;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.Selection;
import dev.granary.spi.Violations;
import dev.granary.spi.WriteSession;
import dev.granary.value.Row;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Replaces the rows of a table whose deletions cascade. To delete all and insert again would take
 * the children of rows that stay, so only those whose keys are gone are deleted, and the rest are
 * put.
 */
final class ReplacementByKey {
  // No column has a NUL in its name.
  private static final String POSITION = "\0position";
  private static final String PHASE = "\0phase";

  /** A row that stays first gets its new parent, so that it does not go with its old one. */
  private static final long MOVE = 0;

  private static final long DELETE = 1;
  private static final long PUT = 2;

  private final WriteSession session;
  private final Route route;
  private final Table table;
  private final List<String> key;
  private final List<String> parents;
  private final Comparator<Row> byKey;

  ReplacementByKey(WriteSession session, Route route, Table table, List<Table> all) {
    this.session = session;
    this.route = route;
    this.table = table;
    this.key = table.keyColumns();
    Set<String> reached = new HashSet<>(Set.of(table.name()));
    for (int known = 0; known < reached.size(); ) {
      known = reached.size();
      all.stream()
          .filter(other -> !cascadingFrom(other, reached).isEmpty())
          .forEach(other -> reached.add(other.name()));
    }
    this.parents =
        cascadingFrom(table, reached).stream().filter(column -> !key.contains(column)).toList();
    Comparator<Row> order =
        RowOrder.of(key.stream().map(Sort::asc).toList(), name -> table.column(name).type());
    this.byKey =
        (left, right) ->
            left.hasValues(key) && right.hasValues(key)
                ? order.compare(left, right)
                : Boolean.compare(right.hasValues(key), left.hasValues(key));
  }

  /** {@code beforeWriting} runs once all rows have been read. */
  void with(Iterator<Row> rows, Runnable beforeWriting) {
    Stream<Row> numbered =
        Streams.mapWithIndex(
            Streams.stream(rows),
            (row, index) ->
                Defaults.fill(table, Objects.requireNonNull(row)).with(POSITION, index + 1));
    try (Stream<Row> given = RowSort.sorted(numbered, byKey.thenComparing(number(POSITION)))) {
      beforeWriting.run();
      try (Stream<Row> steps = steps(Iterators.peekingIterator(given.iterator()))) {
        PeekingIterator<Row> all = Iterators.peekingIterator(steps.iterator());
        phase(all, MOVE)
            .forEachRemaining(
                row ->
                    session.update(
                        route,
                        table,
                        Keys.matching(key, table.keyOf(row)),
                        RowCheck.changes(table, row, table.keyOf(row))));
        Iterators.partition(Iterators.transform(phase(all, DELETE), table::keyOf), Links.BATCH)
            .forEachRemaining(gone -> session.delete(route, table, Keys.matchingAny(key, gone)));
        session.putAsWhole(route, table, phase(all, PUT));
      }
    }
  }

  /** What is to be done, by phase and then in the given order. */
  private Stream<Row> steps(PeekingIterator<Row> given) {
    Selection all =
        new Selection(
            table,
            Row.Shape.of(Stream.concat(key.stream(), parents.stream()).toList()),
            Filter.all(),
            key.stream().map(Sort::asc).toList(),
            0,
            OptionalLong.empty());
    try (Stream<Row> present = RowSort.sorted(session.select(route, all), byKey)) {
      PeekingIterator<Row> stored = Iterators.peekingIterator(present.iterator());
      Stream<Row> steps =
          Streams.stream(
              Iterators.concat(
                  new AbstractIterator<Iterator<Row>>() {
                    @Override
                    protected @Nullable Iterator<Row> computeNext() {
                      return given.hasNext() || stored.hasNext()
                          ? nextKey(given, stored).iterator()
                          : endOfData();
                    }
                  }));
      return RowSort.sorted(steps, number(PHASE).thenComparing(number(POSITION)));
    }
  }

  private List<Row> nextKey(PeekingIterator<Row> given, PeekingIterator<Row> stored) {
    int side =
        !given.hasNext() ? 1 : !stored.hasNext() ? -1 : byKey.compare(given.peek(), stored.peek());
    if (side > 0) {
      return List.of(requireNonNull(stored.next()).with(POSITION, 0L).with(PHASE, DELETE));
    }
    Row row = requireNonNull(given.next());
    if (row.hasValues(key) && given.hasNext() && byKey.compare(row, given.peek()) == 0) {
      throw Violations.key(table.name(), key)
          .withValues(table.keyOf(row))
          .atPosition(requireNonNull(given.peek()).require(POSITION, Long.class));
    }
    if (side == 0) {
      Row old = requireNonNull(stored.next());
      Row moved =
          old.shape()
              .row(
                  old.columns().stream()
                      .map(
                          column ->
                              (row.has(column) && parents.contains(column) ? row : old).get(column))
                      .toArray());
      if (!moved.equals(old)) {
        return List.of(
            moved.with(POSITION, row.get(POSITION)).with(PHASE, MOVE), row.with(PHASE, PUT));
      }
    }
    return List.of(row.with(PHASE, PUT));
  }

  private static Iterator<Row> phase(PeekingIterator<Row> steps, long phase) {
    return new AbstractIterator<>() {
      @Override
      protected @Nullable Row computeNext() {
        if (!steps.hasNext() || requireNonNull(steps.peek()).require(PHASE, Long.class) != phase) {
          return endOfData();
        }
        return Row.from(
            Maps.filterKeys(requireNonNull(steps.next()).asMap(), name -> !name.startsWith("\0")));
      }
    };
  }

  private static Comparator<Row> number(String column) {
    return Comparator.comparing(row -> row.require(column, Long.class));
  }

  /** The columns by which deletions in some tables cascade to this one. */
  private static List<String> cascadingFrom(Table table, Set<String> targets) {
    return table.references().stream()
        .filter(
            reference ->
                reference.onDelete() == Reference.OnDelete.CASCADE
                    && targets.contains(reference.target()))
        .flatMap(reference -> reference.columns().stream())
        .distinct()
        .toList();
  }
}
