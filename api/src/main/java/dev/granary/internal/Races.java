package dev.granary.internal;

import dev.granary.error.ConflictException;
import java.sql.SQLException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;

/** Runs a transaction again when a database has refused it for losing a race. */
public final class Races {
  private static final int ATTEMPTS = 30;
  private static final long PAUSE_NANOS = 1_000_000;

  /** The SQL standard's class "transaction rollback". A time-out on a lock is not in it. */
  private static final String LOST = "40";

  private Races() {}

  public static <T> T retry(Supplier<T> transaction) {
    for (int attempt = 1; ; attempt++) {
      try {
        return transaction.get();
      } catch (ConflictException conflict) {
        if (attempt == ATTEMPTS || !wasLost(conflict)) {
          throw conflict;
        }
        LockSupport.parkNanos(
            ThreadLocalRandom.current().nextLong(PAUSE_NANOS * attempt * attempt));
      }
    }
  }

  /** A conflict that {@link #retry} takes for a lost race. */
  public static ConflictException lost(String message) {
    return new ConflictException(message, new SQLException(message, LOST + "001"));
  }

  private static boolean wasLost(ConflictException conflict) {
    return conflict.getCause() instanceof SQLException cause
        && String.valueOf(cause.getSQLState()).startsWith(LOST);
  }
}
