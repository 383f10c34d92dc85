package dev.granary.query;

/** One column of an order. Nulls come last in both directions. */
public record Sort(String column, boolean descending) {
  public static Sort asc(String column) {
    return new Sort(column, false);
  }

  public static Sort desc(String column) {
    return new Sort(column, true);
  }
}
