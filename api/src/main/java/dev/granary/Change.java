package dev.granary;

import dev.granary.value.Row;
import java.util.Optional;

/**
 * How one row differs between two moments.
 *
 * @param key the row's key columns; empty for a table without a key
 * @param before the whole row, absent for an insert
 * @param after the whole row, absent for a delete
 */
public record Change(String table, Row key, Optional<Row> before, Optional<Row> after) {
  /** What happened to the row. */
  public enum Kind {
    INSERT,
    UPDATE,
    DELETE
  }

  public Kind kind() {
    if (before.isEmpty()) {
      return Kind.INSERT;
    }
    return after.isEmpty() ? Kind.DELETE : Kind.UPDATE;
  }
}
