package dev.granary.temporal;

import dev.granary.Change;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * How one field of one row differs between two times.
 *
 * @param kind what happened to the row
 * @param before empty for null, and where the row or column did not exist
 * @param by who last wrote or deleted the row, as it is at the later time; empty if its whole table
 *     was dropped
 */
public record FieldChange(
    String table,
    Row key,
    Change.Kind kind,
    String field,
    Optional<Object> before,
    Optional<Object> after,
    Optional<Author> by) {
  /** A change of which it is not known who made it. */
  public FieldChange(
      String table,
      Row key,
      Change.Kind kind,
      String field,
      Optional<Object> before,
      Optional<Object> after) {
    this(table, key, kind, field, before, after, Optional.empty());
  }

  /** Two changes are equal if they change the same in the same way, whoever made them. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof FieldChange change && compared().equals(change.compared());
  }

  @Override
  public int hashCode() {
    return compared().hashCode();
  }

  private List<Object> compared() {
    return List.of(table, key, kind, field, before, after);
  }
}
