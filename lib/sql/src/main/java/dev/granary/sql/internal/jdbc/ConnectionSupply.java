package dev.granary.sql.internal.jdbc;

import dev.granary.internal.retry.Deadline;
import java.sql.Connection;
import java.util.Optional;

/** Lends connections. Thread-safe. */
public interface ConnectionSupply extends AutoCloseable {
  /** A connection on loan. */
  record Borrowed(Connection connection, Return back) {
    /** Ends the loan. A connection that is not fit for another is closed for good. */
    public void giveBack(boolean fit) {
      back.accept(fit);
    }

    /** The same loan, with something to do after its end. */
    public Borrowed then(Runnable after) {
      return new Borrowed(
          connection,
          fit -> {
            try {
              giveBack(fit);
            } finally {
              after.run();
            }
          });
    }
  }

  /** See {@link Borrowed#giveBack}. */
  @FunctionalInterface
  interface Return {
    void accept(boolean fit);
  }

  Borrowed borrow(Deadline deadline);

  @Override
  void close();

  /** Nothing for a pool that is not Granary's. */
  default Optional<PoolUsage> usage() {
    return Optional.empty();
  }
}
