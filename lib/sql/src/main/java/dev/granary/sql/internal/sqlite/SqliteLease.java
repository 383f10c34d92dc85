package dev.granary.sql.internal.sqlite;

import com.google.common.base.Preconditions;
import dev.granary.error.GranaryException;
import dev.granary.error.OutcomeUnknownException;
import dev.granary.error.UnavailableException;
import dev.granary.sql.internal.jdbc.ConnectionSupply;
import dev.granary.sql.internal.transaction.ConnectionProvider;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.Supervision;
import dev.granary.sql.internal.transaction.TransactionMode;
import java.util.Map;
import java.util.Optional;

/**
 * A SQLite connection on loan. Every transaction is serializable, and one that may write holds the
 * write lock from its start.
 */
public final class SqliteLease extends Lease {
  private final ConnectionSupply.Borrowed borrowed;

  private SqliteLease(ConnectionSupply.Borrowed borrowed) {
    super(SqliteConnection.behind(borrowed.connection()).sql());
    this.borrowed = borrowed;
  }

  public static ConnectionProvider from(ConnectionSupply pool) {
    return mode -> new SqliteLease(pool.borrow(mode.deadline()));
  }

  /** A wait for a lock notices an interrupt by itself. */
  @Override
  protected Optional<Supervision.Stopper> stopper(TransactionMode mode) {
    return mode.deadline()
        .left()
        .map(left -> SqliteConnection.behind(borrowed.connection())::interrupt);
  }

  @Override
  protected TransactionMode start(TransactionMode options) {
    apply(options.settings());
    // A transaction that has read cannot wait for the write lock.
    sql().execute(options.readOnly() ? "BEGIN" : "BEGIN IMMEDIATE");
    return options;
  }

  @Override
  protected void apply(Map<String, String> settings) {
    Preconditions.checkArgument(settings.isEmpty(), "SQLite has no settings for one transaction");
  }

  @Override
  protected void finish() {
    boolean wasBroken = sql().isBroken();
    try {
      sql().execute("COMMIT");
    } catch (UnavailableException failure) {
      throw wasBroken
          ? failure
          : new OutcomeUnknownException(
              "The disk failed during the commit. Read the store to see whether it took effect.",
              failure);
    }
  }

  @Override
  protected void rollBack() {
    sql().execute("ROLLBACK");
  }

  @Override
  protected void release(boolean inTransaction) {
    boolean fit = false;
    try {
      if (inTransaction) {
        rollBack();
      }
      fit = !sql().isBroken();
    } catch (GranaryException unusable) {
      // The pool closes in the background, by when the caller expects the lock to be gone.
      abandon();
    } finally {
      borrowed.giveBack(fit);
    }
  }

  private void abandon() {
    try {
      sql().close();
    } catch (GranaryException alreadyUnusable) {
      // The pool closes it once more.
    }
  }
}
