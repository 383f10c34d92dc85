package dev.granary.query;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * A column, named by its record's accessor, as in {@code eq(Book::title, "Dune")}. A rename in the
 * IDE follows it, and a value of another type does not compile. The store's naming applies.
 */
@FunctionalInterface
public interface Property<T extends Record, V> extends Serializable {
  @Nullable V get(T record);

  /** A property that holds whole numbers, which so can be compared with a literal such as 1. */
  @FunctionalInterface
  interface Whole<T extends Record> extends Serializable {
    long get(T record);
  }

  /**
   * A column of the row that a column refers to, as in {@code path(Track::albumId, Album::title)}.
   * Paths nest.
   */
  static <T extends Record, P extends Record, V> Property<T, V> path(
      Property<T, ?> reference, Property<P, V> column) {
    return new PropertyPath<>(name(reference) + "." + name(column));
  }

  /** Its name, for a call that takes only names. */
  static <T extends Record> String name(Property<T, ?> property) {
    return PropertyNames.of(property);
  }
}
