package dev.granary.pick.internal.type;

import dev.granary.schema.ColumnType;
import java.util.List;

/**
 * A value of a view that the index can filter, sort or search by.
 *
 * @param path the names that lead to it in a view's row
 * @param id its name in the index, which says the column's type, so that its mapping never changes
 */
public record Field(List<String> path, ColumnType type, String id) {
  /** What users call it. */
  public String name() {
    return String.join(".", path);
  }
}
