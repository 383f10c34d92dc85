package dev.granary.spi;

import dev.granary.internal.Resources;
import dev.granary.internal.check.Keys;
import dev.granary.internal.scan.RowFilter;
import dev.granary.internal.scan.RowOrder;
import dev.granary.internal.scan.RowSort;
import dev.granary.query.Filter;
import dev.granary.query.Sort;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Answers reads from a table's rows, for a backend whose engine cannot filter, sort or group. A
 * sort holds a few megabytes in memory, and the rest in temporary files.
 */
public final class Scans {
  private Scans() {}

  /**
   * The result of {@link ReadSession#select}. Closing it closes the rows.
   *
   * @param rows whole and in ascending order of key; those that do not match may be left out
   */
  public static Stream<Row> select(Selection selection, Stream<Row> rows) {
    Table table = selection.table();
    Stream<Row> found = rows.filter(matcher(table, selection.filter()));
    if (!selection.order().equals(ascending(table.keyColumns()))) {
      found = RowSort.sorted(found, order(table, selection.order()));
    }
    Row.Shape shape = selection.columns();
    return found
        .skip(selection.skip())
        .limit(selection.limit().orElse(Long.MAX_VALUE))
        .map(row -> shape.row(shape.columns().stream().map(row::get).toArray()));
  }

  /**
   * The result of {@link ReadSession#group}. Closing it closes the rows. A distinct count holds one
   * group's different values in memory.
   *
   * @param rows whole and in any order; those that do not match may be left out
   */
  public static Stream<Row> group(Grouping grouping, Stream<Row> rows) {
    Comparator<Row> order = order(grouping.table(), ascending(grouping.groups()));
    Stream<Row> found = rows.filter(matcher(grouping.table(), grouping.filter()));
    Stream<Row> sorted = grouping.groups().isEmpty() ? found : RowSort.sorted(found, order);
    return Resources.stream(new Groups(grouping, order, sorted.iterator()), sorted::close);
  }

  /** Tests rows against a filter that a session was given. */
  public static Predicate<Row> matcher(Table table, Filter filter) {
    return RowFilter.of(table, filter);
  }

  /** Compares rows that have the sorted columns, with nulls last and no tie-break of its own. */
  public static Comparator<Row> order(Table table, List<Sort> sorts) {
    return RowOrder.of(sorts, column -> table.column(column).type());
  }

  /**
   * The only keys that a filter can match, each once and in ascending order, if it spells them out.
   * Updates, deletes and gets of several rows by key arrive as such filters. The rows of these keys
   * must still be tested.
   */
  public static Optional<List<Key>> keys(Table table, Filter filter) {
    List<String> columns = table.keyColumns();
    if (columns.isEmpty()) {
      return Optional.empty();
    }
    Row.Shape shape = Row.Shape.of(columns);
    Comparator<Key> order =
        Comparator.comparing(
            key -> shape.row(key.values().toArray()), order(table, ascending(columns)));
    return Keys.named(columns, filter).map(keys -> keys.stream().distinct().sorted(order).toList());
  }

  private static List<Sort> ascending(List<String> columns) {
    return columns.stream().map(Sort::asc).toList();
  }
}
