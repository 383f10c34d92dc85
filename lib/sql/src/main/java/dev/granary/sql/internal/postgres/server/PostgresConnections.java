package dev.granary.sql.internal.postgres.server;

import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.transaction.ConnectionProvider;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;

/** Connections to one PostgreSQL database, as one role. */
public interface PostgresConnections extends ConnectionProvider {
  /** The connection that a mode asks for, whose errors a dialect words. */
  PostgresLease lease(PostgresDialect dialect, TransactionMode mode);

  @Override
  default Lease lease(TransactionMode mode) {
    return lease(PostgresDialect.INSTANCE, mode);
  }

  /** A connection outside the pool, for a thread that may hold the pool's last one. */
  PostgresLease leaseApart(PostgresDialect dialect);

  default ConnectionProvider with(PostgresDialect dialect) {
    return mode -> lease(dialect, mode);
  }

  default ConnectionProvider apart(PostgresDialect dialect) {
    return mode -> leaseApart(dialect);
  }
}
