package dev.granary.internal.check;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.error.UnsupportedException;
import dev.granary.query.Filter;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Checks keys, and turns them into filters. */
public final class Keys {
  private Keys() {}

  /** The key columns of a table that must have some. */
  public static List<String> columns(Table table) {
    if (table.keyColumns().isEmpty()) {
      throw new UnsupportedException(
          ("Table %s has no key, so it can be queried but not changed or read by key."
                  + " Give it a primary key with SQL.")
              .formatted(quote(table.name())));
    }
    return table.keyColumns();
  }

  /** Checks a {@link Key} or a bare value. */
  public static Key check(Table table, Object given) {
    List<String> columns = columns(table);
    Key key = given instanceof Key whole ? whole : Key.of(given);
    if (key.size() != columns.size()) {
      throw new BadInputException(
          "The key of table %s is %s. Give one value for each, not %s in all."
              .formatted(quote(table.name()), quote(columns), key.size()));
    }
    Object[] values = new Object[key.size()];
    for (int index = 0; index < values.length; index++) {
      values[index] = Cells.check(table, table.column(columns.get(index)), key.get(index));
    }
    return Key.of(values);
  }

  public static Filter matching(List<String> columns, Key key) {
    List<Filter> parts = new ArrayList<>();
    for (int index = 0; index < key.size(); index++) {
      parts.add(Filter.eq(columns.get(index), key.get(index)));
    }
    return Filter.and(parts);
  }

  public static Filter matchingAny(List<String> columns, List<Key> keys) {
    return columns.size() == 1
        ? new Filter.In(columns.get(0), keys.stream().map(key -> key.get(0)).toList())
        : Filter.or(keys.stream().map(key -> matching(columns, key)).toList());
  }

  /** The values of some columns of a row, or null if one of them is null. */
  public static @Nullable Key values(Row row, List<String> columns) {
    @Nullable Object[] values = new Object[columns.size()];
    for (int index = 0; index < values.length; index++) {
      values[index] = row.get(columns.get(index));
      if (values[index] == null) {
        return null;
      }
    }
    return Key.of(values);
  }

  /** The only keys that a filter can match, if it spells them out. */
  public static Optional<List<Key>> named(List<String> columns, Filter filter) {
    Map<String, Object> equal = new HashMap<>();
    for (Filter part : Filters.conjuncts(filter)) {
      if (part instanceof Filter.Compare compare && compare.operator() == Filter.Operator.EQUAL) {
        equal.put(compare.column(), compare.value());
      } else if (part instanceof Filter.In in && columns.equals(List.of(in.column()))) {
        return Optional.of(in.values().stream().map(Key::of).toList());
      } else if (part instanceof Filter.Or or) {
        List<Optional<List<Key>>> ways =
            or.filters().stream().map(way -> named(columns, way)).toList();
        if (ways.stream().allMatch(Optional::isPresent)) {
          return Optional.of(ways.stream().flatMap(way -> way.orElseThrow().stream()).toList());
        }
      }
    }
    return equal.keySet().containsAll(columns)
        ? Optional.of(List.of(Key.of(columns.stream().map(equal::get).toArray())))
        : Optional.empty();
  }

  /** Whether a table's key is one long that the store generates. */
  public static boolean isCounted(Table table) {
    List<String> key = table.keyColumns();
    return key.size() == 1
        && table.column(key.get(0)).isGenerated()
        && table.column(key.get(0)).type() == ColumnType.LONG;
  }
}
