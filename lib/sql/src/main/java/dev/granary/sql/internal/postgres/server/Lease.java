package dev.granary.sql.internal.postgres.server;

import dev.granary.error.BadInputException;
import dev.granary.error.UnavailableException;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.function.Consumer;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;

/** A borrowed connection, for one thread at a time. Closing it rolls back what is not committed. */
public final class Lease implements AutoCloseable {
  private final Connection connection;
  private final SqlConnection sql;
  private final Consumer<Connection> discard;

  Lease(Connection connection, PostgresDialect dialect, Consumer<Connection> discard) {
    this.connection = connection;
    this.sql = new SqlConnection(connection, dialect);
    this.discard = discard;
  }

  public SqlConnection sql() {
    return sql;
  }

  /** Starts a transaction that sees one moment: that of its first query. */
  public void begin() {
    try {
      connection.setAutoCommit(false);
    } catch (SQLException failure) {
      throw sql.translate(failure);
    }
  }

  /** Starts a transaction at another isolation level. */
  public void begin(String isolation) {
    begin();
    sql.execute("SET TRANSACTION ISOLATION LEVEL " + isolation);
  }

  public void commit() {
    try {
      // PostgreSQL answers the commit of a failed transaction with a rollback, and no error.
      if (connection.unwrap(BaseConnection.class).getTransactionState()
          == TransactionState.FAILED) {
        throw new BadInputException(
            "A statement of this transaction failed, so all of it rolls back.");
      }
    } catch (SQLException closed) {
      throw new UnavailableException(
          "The connection to PostgreSQL broke before the commit.", closed);
    }
    try {
      connection.commit();
    } catch (SQLException failure) {
      throw sql.dialect().translateCommit(failure);
    }
  }

  /** Ends the transaction. The next statement starts another. */
  public void rollBack() {
    try {
      connection.rollback();
    } catch (SQLException failure) {
      throw sql.translate(failure);
    }
  }

  @Override
  public void close() {
    try (connection) {
      if (!connection.getAutoCommit()) {
        connection.rollback();
      }
      if (sql.isBroken()) {
        discard.accept(connection);
      }
    } catch (SQLException unusable) {
      // The server rolls back when a connection ends, and the pool drops one that has failed.
    }
  }
}
