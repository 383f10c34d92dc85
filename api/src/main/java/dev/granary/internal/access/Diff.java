package dev.granary.internal.access;

import com.google.common.collect.AbstractIterator;
import com.google.common.collect.Iterators;
import com.google.common.collect.PeekingIterator;
import dev.granary.Change;
import dev.granary.internal.Resources;
import dev.granary.internal.Text;
import dev.granary.internal.scan.RowOrder;
import dev.granary.internal.scan.RowSort;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The difference between two sessions, found by reading each table's two sides in key order. */
final class Diff extends AbstractIterator<Change> {
  private final Access before;
  private final Access after;
  private final Iterator<String> names;
  private final List<Stream<Row>> open = new ArrayList<>();
  private Iterator<Change> current = Collections.emptyIterator();

  private Diff(Access before, Access after, Predicate<String> wanted) {
    this.before = before;
    this.after = after;
    TreeSet<String> all = new TreeSet<>(Text::compare);
    before.session().tables().forEach(table -> all.add(table.name()));
    after.session().tables().forEach(table -> all.add(table.name()));
    this.names = all.stream().filter(wanted).iterator();
  }

  static Stream<Change> between(Access before, Access after, Predicate<String> wanted) {
    Diff diff = new Diff(before, after, wanted);
    return Resources.stream(diff, diff::closeSides);
  }

  @Override
  protected @Nullable Change computeNext() {
    while (!current.hasNext()) {
      closeSides();
      if (!names.hasNext()) {
        return endOfData();
      }
      current = compare(names.next());
    }
    return current.next();
  }

  private Iterator<Change> compare(String name) {
    Table older = before.session().table(name).orElse(null);
    Table newer = after.session().table(name).orElse(null);
    if (older == null || newer == null || !identity(older).equals(identity(newer))) {
      return Iterators.concat(
          older == null
              ? Collections.emptyIterator()
              : Iterators.transform(read(before, older), row -> deleted(older, row)),
          newer == null
              ? Collections.emptyIterator()
              : Iterators.transform(read(after, newer), row -> inserted(newer, row)));
    }
    Optional<String> content = before.session().contentId(older);
    if (content.isPresent() && content.equals(after.session().contentId(newer))) {
      return Collections.emptyIterator();
    }
    QueryPlan earlier = new QueryPlan(before, older, Query.all());
    QueryPlan later = new QueryPlan(after, newer, Query.all());
    return after
        .session()
        .differences(before.session(), earlier.route(), later.route(), later.selection())
        .map(sides -> new Merge(newer, keep(older, sides.earlier()), keep(newer, sides.later())))
        .orElseGet(
            () -> new Merge(newer, keep(older, earlier.stream()), keep(newer, later.stream())));
  }

  /** What must agree for rows of the two sides to be matched. */
  private static List<Object> identity(Table table) {
    List<String> columns = Ordering.tieBreak(table);
    return List.of(
        table.keyColumns(),
        columns,
        columns.stream().map(column -> table.column(column).type()).toList());
  }

  private Iterator<Row> read(Access side, Table table) {
    return keep(table, new QueryPlan(side, table, Query.all()).stream());
  }

  /** Native keys are matched as texts, and so must be in the order of those. */
  private Iterator<Row> keep(Table table, Stream<Row> read) {
    Stream<Row> rows =
        Ordering.isNative(table, Ordering.tieBreak(table))
            ? RowSort.sorted(read, order(table))
            : read;
    open.add(rows);
    return rows.iterator();
  }

  private static Comparator<Row> order(Table table) {
    return RowOrder.of(
        Ordering.tieBreak(table).stream().map(Sort::asc).toList(),
        column -> table.column(column).type());
  }

  private void closeSides() {
    open.forEach(Stream::close);
    open.clear();
  }

  private static Change deleted(Table table, Row row) {
    return new Change(table.name(), key(table, row), Optional.of(row), Optional.empty());
  }

  private static Change inserted(Table table, Row row) {
    return new Change(table.name(), key(table, row), Optional.empty(), Optional.of(row));
  }

  private static Row key(Table table, Row row) {
    return Row.Shape.of(table.keyColumns()).row(table.keyOf(row).values().toArray());
  }

  private static boolean same(Row left, Row right) {
    return left.shape().equals(right.shape())
        ? left.equals(right)
        : covers(left, right) && covers(right, left);
  }

  private static boolean covers(Row row, Row other) {
    return other.columns().stream()
        .allMatch(
            name -> Objects.deepEquals(other.get(name), row.has(name) ? row.get(name) : null));
  }

  private static final class Merge extends AbstractIterator<Change> {
    private final Table table;
    private final PeekingIterator<Row> older;
    private final PeekingIterator<Row> newer;
    private final Comparator<Row> order;

    Merge(Table table, Iterator<Row> older, Iterator<Row> newer) {
      this.table = table;
      this.older = Iterators.peekingIterator(older);
      this.newer = Iterators.peekingIterator(newer);
      this.order = order(table);
    }

    @Override
    protected @Nullable Change computeNext() {
      while (older.hasNext() && newer.hasNext()) {
        int side = order.compare(older.peek(), newer.peek());
        if (side != 0) {
          return side < 0 ? deleted(table, take(older)) : inserted(table, take(newer));
        }
        Row was = take(older);
        Row is = take(newer);
        if (!same(was, is)) {
          return new Change(table.name(), key(table, is), Optional.of(was), Optional.of(is));
        }
      }
      if (older.hasNext()) {
        return deleted(table, take(older));
      }
      return newer.hasNext() ? inserted(table, take(newer)) : endOfData();
    }

    private static Row take(Iterator<Row> rows) {
      return rows.next();
    }
  }
}
