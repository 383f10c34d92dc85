package dev.granary.schema;

import java.util.List;

/**
 * An index, which its columns identify: a table has at most one on the same columns in the same
 * order. A unique index lets any number of rows have a null in one of its columns.
 */
public record Index(List<String> columns, boolean unique) {
  public Index {
    columns = List.copyOf(columns);
  }

  public static Index on(String... columns) {
    return new Index(List.of(columns), false);
  }

  public static Index uniqueOn(String... columns) {
    return new Index(List.of(columns), true);
  }
}
