package dev.granary.split.internal.catalog;

import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.util.List;

/**
 * A table as one file holds it.
 *
 * @param definition all but its references
 * @param sql the statement that made it
 * @param foreignKeys as they were written: names may be in another case, and a target may be gone
 */
public record StoredTable(
    Table definition,
    String sql,
    List<StoredIndex> indexes,
    List<Reference> foreignKeys,
    List<CrossReference> crossReferences) {

  /**
   * An index of SQLite that a definition can show.
   *
   * @param droppable false for one that a constraint in CREATE TABLE made
   */
  public record StoredIndex(String name, Index index, boolean droppable) {
    public boolean servesReference() {
      return name.startsWith(SplitFormat.REFERENCE_INDEX_PREFIX);
    }
  }

  /** A reference to a table of the release. Its id is never used for another. */
  public record CrossReference(long id, String index, Reference reference) {}

  public String name() {
    return definition.name();
  }
}
