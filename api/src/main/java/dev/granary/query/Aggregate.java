package dev.granary.query;

import org.jspecify.annotations.Nullable;

/**
 * One named figure of a group. Null cells are left out; over no values, counts are 0 and the rest
 * are null.
 *
 * @param column null only for a count of rows
 */
public record Aggregate(String name, Function function, @Nullable String column) {
  /** What is computed. */
  public enum Function {
    /** Rows, or cells that are not null, as a long. */
    COUNT,
    /** Different values, as a long. */
    COUNT_DISTINCT,
    /**
     * Of the column's type. Exact for decimals, with the largest scale among them. Exact for longs,
     * and over the limit if the result is no long. For doubles the last digits may depend on the
     * backend.
     */
    SUM,
    /** The sum over the count: a double for doubles, else a decimal of up to 34 digits. */
    AVERAGE,
    MINIMUM,
    MAXIMUM
  }
}
