package dev.granary.sql;

import dev.granary.Capability;
import dev.granary.Store;
import java.sql.Connection;

/**
 * Runs a store's calls in a JDBC transaction that the caller has open, and will commit or roll
 * back.
 *
 * <pre>{@code
 * connection.setAutoCommit(false);
 * storage.extension(CallerTransactions.class).join(connection).insert("orders", order);
 * connection.commit();
 * }</pre>
 */
public interface CallerTransactions {
  Capability CAPABILITY = Capability.of("caller-transactions", CallerTransactions.class);

  /**
   * A store whose calls are part of the connection's transaction, at its isolation level. The
   * connection must lead to the store's database, with auto-commit off. Each call is all or
   * nothing, and leaves the connection's settings as it found them. References are checked at the
   * caller's commit.
   *
   * <p>A transaction of this store is a savepoint, and {@link dev.granary.Storage#contextualStore}
   * follows it. Nothing is retried, and definitions cannot be changed.
   */
  Store join(Connection connection);
}
