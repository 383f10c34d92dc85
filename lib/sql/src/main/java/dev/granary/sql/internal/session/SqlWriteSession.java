package dev.granary.sql.internal.session;

import dev.granary.spi.WriteSession;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.transaction.Lease;

/**
 * The transaction of a relational backend. What it does at the commit is in the hooks of its lease.
 */
public interface SqlWriteSession extends SqlReadSession, WriteSession {
  Lease lease();

  /**
   * Called once a nested part is undone, with the definitions that it changed and the locks that it
   * took.
   */
  void undone();

  @Override
  default void beginNested() {
    Savepoints.begin(lease().sql());
  }

  @Override
  default void endNested(boolean keep) {
    Savepoints.end(lease().sql(), keep);
    if (!keep) {
      undone();
    }
  }

  @Override
  default void commit() {
    lease().commit();
  }
}
