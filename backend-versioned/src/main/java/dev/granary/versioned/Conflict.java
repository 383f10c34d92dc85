package dev.granary.versioned;

import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;

/**
 * A place where a merge needs a decision. Columns have the names that they get in the result, and a
 * value that its column's type cannot hold comes as text.
 *
 * @param table a table's name, or for {@link Kind#DEFINITION} also a type's or sequence's
 * @param key empty if the conflict is about the whole table; a digest of the row in a table without
 *     a key
 * @param columns those that are at odds, if known
 * @param base the row in the common ancestor; this and the next two are absent where there is none
 */
public record Conflict(
    String table,
    Kind kind,
    Row key,
    List<String> columns,
    String reason,
    Optional<Row> base,
    Optional<Row> ours,
    Optional<Row> theirs) {
  public Conflict {
    columns = List.copyOf(columns);
  }

  /** What is at odds. The last three are found only once no other is left. */
  public enum Kind {
    /** Both sides gave one cell different values. */
    CELL,
    EDIT_AND_DELETE,
    /** Both sides added different rows with one key. */
    TWO_INSERTS,
    DEFINITION,
    /** The row would share a unique value with another. */
    UNIQUE,
    /** The row would refer to a missing one, or is that missing one. */
    REFERENCE,
    /** The row would break a check, or lack a required value. */
    CHECK
  }

  /** The checked-out tables, or what is being merged into them. */
  public enum Side {
    OURS,
    THEIRS
  }
}
