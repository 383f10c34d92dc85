package dev.granary.sql.internal.postgres.server;

import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.transaction.ConnectionProvider;
import dev.granary.sql.internal.transaction.Lease;

/** Connections to one PostgreSQL database, as one role. */
public interface PostgresConnections extends ConnectionProvider {
  /** A pooled connection whose errors a dialect words. */
  PostgresLease lease(PostgresDialect dialect);

  @Override
  default Lease lease() {
    return lease(PostgresDialect.INSTANCE);
  }

  /** As {@link #lease}, outside the pool, for a thread that may hold the pool's last connection. */
  PostgresLease leaseApart(PostgresDialect dialect);

  default ConnectionProvider with(PostgresDialect dialect) {
    return () -> lease(dialect);
  }

  default ConnectionProvider apart(PostgresDialect dialect) {
    return () -> leaseApart(dialect);
  }
}
