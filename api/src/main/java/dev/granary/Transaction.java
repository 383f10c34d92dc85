package dev.granary;

import dev.granary.error.UnsupportedException;

/**
 * A store whose writes and schema changes take effect together, at commit. It sees its own writes;
 * nobody else does. It is for one thread, and ends, with its streams, when its work returns. Using
 * it after that is bad input.
 *
 * <p><b>A failed write or schema change spoils the transaction</b>, even if the work catches the
 * exception: every further call, and the commit, is refused as bad input. To recover from a
 * failure, make the call in a nested {@link #transaction}, which rolls back alone. A read refused
 * as bad input or not found spoils nothing.
 *
 * <p>References are checked at the outermost commit, and before each schema change. A stream keeps
 * the rows that it had when it was opened, so it can feed a write to its own table; what is left of
 * it then waits in a temporary file.
 */
public interface Transaction extends Store {
  /** Schema changes as part of this transaction. */
  Metadata metadata();

  /**
   * Runs an action on this thread once the outermost transaction has committed, and not if this
   * part rolls back. Actions run in order. What one throws is logged, since the commit stands.
   */
  default void afterCommit(Runnable action) {
    throw new UnsupportedException("This transaction has no callbacks.");
  }

  /**
   * Lends this transaction to other SQL. The relational backends give a {@code
   * java.sql.Connection}, a {@code PlainSql} or a MyBatis {@code SqlSession}, which see its writes,
   * and commit or roll back with it. A statement that fails spoils the transaction. Any other type
   * is unsupported.
   */
  default <T> T extension(Class<T> type) {
    throw new UnsupportedException("This transaction has no extension " + type.getName() + ".");
  }
}
