package dev.granary.rpc.internal.function;

import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.server.Lease;

/** A connection of one role. Closing it rolls back what is not committed. */
public record Loan(Lease lease, Database database, Runnable release) implements AutoCloseable {
  public SqlConnection sql() {
    return lease.sql();
  }

  @Override
  public void close() {
    try {
      lease.close();
    } finally {
      release.run();
    }
  }
}
