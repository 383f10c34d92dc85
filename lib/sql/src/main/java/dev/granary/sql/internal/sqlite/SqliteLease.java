package dev.granary.sql.internal.sqlite;

import com.google.common.base.Preconditions;
import dev.granary.error.GranaryException;
import dev.granary.error.OutcomeUnknownException;
import dev.granary.error.UnavailableException;
import dev.granary.sql.internal.jdbc.ConnectionPool;
import dev.granary.sql.internal.transaction.ConnectionProvider;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;

/**
 * A SQLite connection on loan. Every transaction is serializable, and one that may write holds the
 * write lock from its start.
 */
public final class SqliteLease extends Lease {
  private final ConnectionPool pool;
  private final Connection pooled;

  private SqliteLease(ConnectionPool pool, Connection pooled) {
    super(SqliteConnection.behind(pooled).sql());
    this.pool = pool;
    this.pooled = pooled;
  }

  public static ConnectionProvider from(ConnectionPool pool) {
    return () -> new SqliteLease(pool, pool.borrow());
  }

  @Override
  protected void start(TransactionMode options) {
    apply(options.settings());
    // A transaction that has read cannot wait for the write lock.
    sql().execute(options.readOnly() ? "BEGIN" : "BEGIN IMMEDIATE");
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
    try {
      if (inTransaction) {
        rollBack();
      }
      if (!sql().isBroken()) {
        pooled.close();
        return;
      }
    } catch (GranaryException | SQLException unusable) {
      // Closing it for good ends its transaction as well.
    }
    pool.discard(pooled);
  }
}
