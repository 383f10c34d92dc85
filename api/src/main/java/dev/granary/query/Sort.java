package dev.granary.query;

import com.fasterxml.jackson.annotation.JsonInclude;

/**
 * One column of an order, which may be a path to a parent's. Nulls come last in both directions.
 */
public record Sort(
    String column,
    boolean descending,
    @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean ignoresCase) {
  public Sort(String column, boolean descending) {
    this(column, descending, false);
  }

  public static Sort asc(String column) {
    return new Sort(column, false);
  }

  public static <T extends Record> Sort asc(Property<T, ?> column) {
    return asc(Property.name(column));
  }

  public static Sort desc(String column) {
    return new Sort(column, true);
  }

  public static <T extends Record> Sort desc(Property<T, ?> column) {
    return desc(Property.name(column));
  }

  /** Sorts a text by the code points of its lower case, in every locale. */
  public Sort ignoringCase() {
    return new Sort(column, descending, true);
  }
}
