package dev.granary.versioned.internal.object;

import java.util.Optional;

/** The rows of a table, stored or checked out, as queries that give the columns of its layout. */
public interface RowSet {
  Layout layout();

  String all();

  /** Whether {@link #at} can use an index. */
  boolean isIndexed();

  /** The row, if any, whose key is that of an outer query's alias. */
  String at(String alias);

  /** The stored rows that these equal, but for the {@link #touched} keys, if that is known. */
  Optional<Chain> base();

  default Optional<String> touched() {
    return Optional.empty();
  }

  /** The rows with the keys of a query. */
  default String among(String keys) {
    // OFFSET keeps the planner, which has no statistics for new rows, to one index probe for each
    // key.
    return isIndexed()
        ? "SELECT found.* FROM (%s) AS wanted, LATERAL (%s OFFSET 0) AS found"
            .formatted(keys, at("wanted"))
        : "SELECT * FROM (%s) AS found WHERE (%s) IN (%s)"
            .formatted(all(), Layout.list("", layout().keyColumns()), keys);
  }
}
