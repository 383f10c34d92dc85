package dev.granary.split.internal.session;

import dev.granary.error.GranaryException;
import dev.granary.sql.internal.jdbc.ConnectionPool;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.sqlite.SqliteConnection;
import java.sql.Connection;
import java.sql.SQLException;

/** A connection on loan from a pool. Closing it rolls back what it began, and gives it back. */
final class Lease implements AutoCloseable {
  private final ConnectionPool pool;
  private final Connection pooled;
  private final SqlConnection sql;
  private boolean inTransaction;

  Lease(ConnectionPool pool) {
    this.pool = pool;
    this.pooled = pool.borrow();
    this.sql = SqliteConnection.behind(pooled).sql();
  }

  SqlConnection sql() {
    return sql;
  }

  void begin(String statement) {
    sql.execute(statement);
    inTransaction = true;
  }

  void commit() {
    sql.execute("COMMIT");
    inTransaction = false;
  }

  @Override
  public void close() {
    try {
      if (inTransaction) {
        sql.execute("ROLLBACK");
      }
      if (!sql.isBroken()) {
        pooled.close();
        return;
      }
    } catch (GranaryException | SQLException unusable) {
      // Closing it for good ends its transaction as well.
    }
    pool.discard(pooled);
  }
}
