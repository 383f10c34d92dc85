package dev.granary.sql.internal.statement;

/**
 * One statement of a user's script.
 *
 * @param line where it starts, from 1
 */
public record ScriptStatement(String sql, Effect effect, int line) {
  /** What a statement does, as far as its keywords tell. */
  public enum Effect {
    READ,
    WRITE_ROWS,
    CHANGE_SCHEMA,
    BEGIN,
    COMMIT,
    ROLLBACK,
    /** Cannot run inside a transaction. */
    MAINTAIN,
    /** Changes the state of its connection. */
    SESSION;

    public boolean writes() {
      return this == WRITE_ROWS || this == CHANGE_SCHEMA;
    }
  }
}
