package dev.granary.sql.internal.statement;

import java.util.regex.Pattern;

/**
 * One statement of a user's script.
 *
 * @param line where it starts, from 1
 */
public record ScriptStatement(String sql, Effect effect, int line) {
  private static final Pattern LOCAL =
      Pattern.compile("(?is)SET\\s+(LOCAL|CONSTRAINTS|TRANSACTION)\\b.*");

  /**
   * Whether it changes its connection in a way that outlasts the transaction, or is about a
   * savepoint.
   */
  public boolean changesSession() {
    return effect == Effect.SESSION && !LOCAL.matcher(sql).matches();
  }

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

    public boolean beginsOrEnds() {
      return this == BEGIN || this == COMMIT || this == ROLLBACK;
    }

    public boolean writes() {
      return this == WRITE_ROWS || this == CHANGE_SCHEMA;
    }
  }
}
