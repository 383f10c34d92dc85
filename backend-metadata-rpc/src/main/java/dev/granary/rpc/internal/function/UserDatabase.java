package dev.granary.rpc.internal.function;

import dev.granary.internal.Names;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.server.PostgresConnections;
import dev.granary.sql.internal.postgres.server.PostgresLease;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;
import java.util.function.Function;

/** A user database as one role. Thread-safe. */
public interface UserDatabase extends PostgresConnections {
  /** Keeps the role's pool open until the hold is closed. */
  Hold hold();

  /** A role's pool, in use. */
  record Hold(Database database, Runnable release) implements AutoCloseable {
    @Override
    public void close() {
      release.run();
    }
  }

  static UserDatabase of(Database database) {
    return () -> new Hold(database, () -> {});
  }

  @Override
  default PostgresLease lease(PostgresDialect dialect, TransactionMode mode) {
    return holding(database -> database.lease(dialect, mode));
  }

  @Override
  default Lease lease(TransactionMode mode) {
    return lease(FunctionDialect.PLAIN, mode);
  }

  @Override
  default PostgresLease leaseApart(PostgresDialect dialect) {
    return holding(database -> database.leaseApart(dialect));
  }

  /** For one call that changes nothing, and so needs no transaction around it. */
  default <T> T read(Function<Functions, T> call) {
    return withConnection(connection -> Functions.MAPPERS.call(connection, call));
  }

  /**
   * Commits the call, and repeats it if it loses a race. Each statement of the function sees what
   * was committed while it waited for a lock.
   */
  default <T> T write(Function<Functions, T> call) {
    return inTransactionRetrying(
        TransactionMode.READ_COMMITTED, connection -> Functions.MAPPERS.call(connection, call));
  }

  default String addSnapshot(String schema, String name) {
    return inTransactionRetrying(
        TransactionMode.SNAPSHOT,
        connection -> Functions.MAPPERS.on(connection).addSnapshot(schema, name, Names.fold(name)));
  }

  private PostgresLease holding(Function<Database, PostgresLease> borrow) {
    Hold hold = hold();
    try {
      PostgresLease lease = borrow.apply(hold.database());
      lease.onClose(hold::close);
      return lease;
    } catch (RuntimeException failure) {
      hold.close();
      throw failure;
    }
  }
}
