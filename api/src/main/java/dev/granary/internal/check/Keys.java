package dev.granary.internal.check;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.error.UnsupportedException;
import dev.granary.query.Filter;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import java.util.ArrayList;
import java.util.List;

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
}
