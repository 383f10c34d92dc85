package dev.granary.versioned.internal.meta;

import com.google.common.base.Splitter;
import com.google.common.collect.Lists;
import java.util.List;

/**
 * Ids for a table and its columns, in their order, that last through renames. They are what lets a
 * merge tell a renamed column from one that was dropped for another.
 */
public record Lineage(String table, List<String> columns) {
  /** The lineage of a table that has not been committed. */
  public static final Lineage NONE = new Lineage("", List.of());

  public static Lineage parse(String text) {
    List<String> ids = Splitter.on(' ').splitToList(text);
    return new Lineage(ids.get(0), ids.subList(1, ids.size()));
  }

  public String text() {
    return String.join(" ", Lists.asList(table, columns.toArray(String[]::new)));
  }
}
