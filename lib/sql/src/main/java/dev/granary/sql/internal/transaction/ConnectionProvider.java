package dev.granary.sql.internal.transaction;

import dev.granary.internal.Resources;
import dev.granary.internal.retry.RetryPolicy;
import dev.granary.sql.internal.jdbc.SqlConnection;
import java.util.function.Function;

/** Where connections come from, and the ways to run work on one. Thread-safe. */
@FunctionalInterface
public interface ConnectionProvider {
  /**
   * A connection on which each statement commits by itself until a transaction begins. It is fit
   * for one of this mode.
   */
  Lease lease(TransactionMode mode);

  default Lease lease() {
    return lease(TransactionMode.READ_COMMITTED);
  }

  /** A transaction that the caller commits and closes. */
  default Lease begin(TransactionMode options) {
    Lease lease = lease(options);
    lease.begin(options);
    return lease;
  }

  /**
   * Makes something that takes a transaction over, such as a session or a stream. If that fails,
   * the transaction is closed.
   */
  default <T> T open(TransactionMode options, Function<Lease, T> owner) {
    Lease lease = begin(options);
    try {
      return owner.apply(lease);
    } catch (RuntimeException | Error failure) {
      Resources.cleanUp(failure, lease::close);
      throw failure;
    }
  }

  /** Runs statements that need no transaction around them. */
  default <T> T withConnection(Function<SqlConnection, T> work) {
    try (Lease lease = lease()) {
      if (!lease.isShared()) {
        return work.apply(lease.sql());
      }
      lease.begin(TransactionMode.READ_COMMITTED);
      T result = work.apply(lease.sql());
      lease.commit();
      return result;
    }
  }

  /** Commits the work if it returns, and rolls it back if it throws. */
  default <T> T inTransaction(TransactionMode options, Function<SqlConnection, T> work) {
    try (Lease lease = begin(options)) {
      T result = work.apply(lease.sql());
      lease.commit();
      return result;
    }
  }

  /** As {@link #inTransaction}, again for as long as it loses races. */
  default <T> T inTransactionRetrying(TransactionMode options, Function<SqlConnection, T> work) {
    return RetryPolicy.LOST_RACES.run(() -> inTransaction(options, work));
  }
}
