package dev.granary.sql.internal.postgres.server;

import com.google.common.base.Stopwatch;
import dev.granary.error.UnavailableException;
import dev.granary.internal.Resources;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.statement.Sql;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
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
   * Only after deadlock_timeout does the server look for a deadlock, or cancel a vacuum of its own.
   * So the wait must be that long if another session waits for this one, or if there is such a
   * vacuum.
   */
  private static final String NEEDED_WAIT =
      """
      SELECT CASE WHEN EXISTS (
          SELECT FROM pg_catalog.pg_locks JOIN pg_catalog.pg_stat_get_activity(NULL) USING (pid)
          WHERE CASE WHEN granted
            THEN mode = 'ShareUpdateExclusiveLock' AND usesysid IS NULL
              AND database = (SELECT oid FROM pg_catalog.pg_database WHERE datname = pg_catalog.current_database())
            ELSE pg_catalog.pg_backend_pid() = ANY (pg_catalog.pg_blocking_pids(pid)) END)
        THEN (SELECT setting::bigint + 200 FROM pg_catalog.pg_settings WHERE name = 'deadlock_timeout') ELSE 0 END
      FROM pg_catalog.pg_stat_clear_snapshot()\
      """;

  private YieldingLocks() {}

  /** {@code begin} starts a part of the transaction that {@code end} keeps or undoes. */
  public static <T> T run(
      PostgresLease lease, Runnable begin, Consumer<Boolean> end, Supplier<T> work) {
    return run(lease, begin, end, work, () -> lease.sql().number(Sql.of(NEEDED_WAIT)));
  }

  /**
   * Runs a LOCK statement, and no query, so that the transaction's snapshot is still to be taken.
   */
  public static void lockFirst(PostgresLease lease, String statement) {
    SqlConnection connection = lease.sql();
    run(
        lease,
        () -> Savepoints.begin(connection),
        keep -> Savepoints.end(connection, keep),
        () -> {
          connection.execute(statement);
          return statement;
        },
        () -> 0);
  }

  private static <T> T run(
      PostgresLease lease,
      Runnable begin,
      Consumer<Boolean> end,
      Supplier<T> work,
      LongSupplier neededWait) {
    Duration patience = lease.profile.lockTimeout();
    Stopwatch waited = Stopwatch.createStarted();
    for (long millis = FIRST_WAIT_MILLIS; ; millis = Math.min(2 * millis, LONGEST_WAIT_MILLIS)) {
      long needed = millis == LONGEST_WAIT_MILLIS ? neededWait.getAsLong() : 0;
      begin.run();
      T result;
      try {
        waitAtMost(lease, Math.min(Math.max(millis, needed), patience.toMillis()));
        result = work.get();
        waitAtMost(lease, patience.toMillis());
      } catch (RuntimeException failure) {
        Resources.cleanUp(failure, () -> end.accept(false));
        if (!PostgresErrors.isLockRefused(failure)
            || lease.sql().isBroken()
            || waited.elapsed().compareTo(patience) >= 0) {
          throw failure;
        }
        pause(lease, millis);
        continue;
      }
      end.accept(true);
      return result;
    }
  }

  private static void pause(PostgresLease lease, long millis) {
    LockSupport.parkNanos(
        TimeUnit.MILLISECONDS.toNanos(ThreadLocalRandom.current().nextLong(millis, 3 * millis)));
    lease.mode().deadline().check();
    if (Thread.currentThread().isInterrupted()) {
      throw new UnavailableException("The change was cancelled, as its thread was interrupted.");
    }
  }

  private static void waitAtMost(PostgresLease lease, long millis) {
    lease.sql().executeOnce("SET LOCAL lock_timeout = " + millis);
  }
}
