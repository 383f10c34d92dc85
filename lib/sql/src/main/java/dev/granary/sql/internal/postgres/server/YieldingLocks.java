package dev.granary.sql.internal.postgres.server;

import com.google.common.base.Stopwatch;
import dev.granary.error.UnavailableException;
import dev.granary.internal.Resources;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.statement.Sql;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Runs work that needs strong locks. While it waits for one, all who come later wait behind it,
 * readers too. So it waits only briefly, is undone, and tries again, for as long as a lock may be
 * waited for.
 */
public final class YieldingLocks {
  private static final long FIRST_WAIT_MILLIS = 25;
  private static final long LONGEST_WAIT_MILLIS = 200;

  /**
   * The server cancels a vacuum of its own for a lock that has been waited for during
   * deadlock_timeout.
   */
  private static final String VACUUM_WAIT =
      """
      SELECT CASE WHEN EXISTS (
          SELECT FROM pg_catalog.pg_locks JOIN pg_catalog.pg_stat_activity USING (pid)
          WHERE mode = 'ShareUpdateExclusiveLock' AND granted AND usesysid IS NULL AND datname = pg_catalog.current_database())
        THEN (SELECT setting::bigint + 200 FROM pg_catalog.pg_settings WHERE name = 'deadlock_timeout') ELSE 0 END\
      """;

  private static final Duration BEFORE_CANCELLING_VACUUM = Duration.ofSeconds(2);

  private YieldingLocks() {}

  /** {@code begin} starts a part of the transaction that {@code end} keeps or undoes. */
  public static <T> T run(
      PostgresLease lease, Runnable begin, Consumer<Boolean> end, Supplier<T> work) {
    Duration patience = lease.profile.lockTimeout();
    Stopwatch waited = Stopwatch.createStarted();
    for (long millis = FIRST_WAIT_MILLIS; ; millis = Math.min(2 * millis, LONGEST_WAIT_MILLIS)) {
      long forVacuum =
          waited.elapsed().compareTo(BEFORE_CANCELLING_VACUUM) > 0
              ? lease.sql().number(Sql.of(VACUUM_WAIT))
              : 0;
      begin.run();
      try {
        waitAtMost(lease, Math.max(millis, forVacuum));
        T result = work.get();
        waitAtMost(lease, patience.toMillis());
        end.accept(true);
        return result;
      } catch (RuntimeException failure) {
        Resources.cleanUp(failure, () -> end.accept(false));
        if (!PostgresErrors.isLockRefused(failure)
            || lease.sql().isBroken()
            || waited.elapsed().compareTo(patience) >= 0) {
          throw failure;
        }
      }
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(2 * millis));
      lease.mode().deadline().check();
      if (Thread.currentThread().isInterrupted()) {
        throw new UnavailableException("The change was cancelled, as its thread was interrupted.");
      }
    }
  }

  private static void waitAtMost(PostgresLease lease, long millis) {
    lease.sql().executeOnce("SET LOCAL lock_timeout = " + millis);
  }
}
