package dev.granary.versioned.internal.merge;

import dev.granary.versioned.internal.object.Chain;
import dev.granary.versioned.internal.object.Delta;
import dev.granary.versioned.internal.object.Layout;
import dev.granary.versioned.internal.object.RowSet;
import java.util.Optional;

/**
 * Rows, with some of them replaced, added or taken away.
 *
 * @param changes a table with the layout's columns, an index on its key, and the column {@code
 *     gone}
 * @param count how many rows that has
 */
record Overlay(RowSet under, String changes, long count) implements RowSet {
  @Override
  public Layout layout() {
    return under.layout();
  }

  @Override
  public String all() {
    return union(under.all(), "true");
  }

  @Override
  public boolean isIndexed() {
    return under.isIndexed();
  }

  @Override
  public String at(String alias) {
    return union(under.at(alias), layout().sameKey("laid", alias));
  }

  @Override
  public Optional<Chain> base() {
    return under.base().filter(chain -> Delta.areFew(count, chain.last().tableRows()));
  }

  @Override
  public Optional<String> touched() {
    return Optional.of("SELECT " + Layout.list("", layout().keyColumns()) + " FROM " + changes);
  }

  private String union(String rows, String condition) {
    return """
    SELECT %1$s FROM %2$s AS laid WHERE NOT gone AND %3$s
    UNION ALL
    SELECT %1$s FROM (%4$s) AS under WHERE NOT EXISTS (SELECT FROM %2$s AS laid WHERE %5$s)\
    """
        .formatted(
            Layout.list("", layout().columns()),
            changes,
            condition,
            rows,
            layout().sameKey("laid", "under"));
  }
}
