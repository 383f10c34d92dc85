package dev.granary.sql.internal.postgres.server;

import dev.granary.error.GranaryException;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.ConnectionProvider;
import dev.granary.sql.internal.transaction.Watchdog;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;

/**
 * Measures how full the server's table of predicate locks is. Those of committed transactions stay
 * while an older serializable one is open, and once the table is full every serializable write
 * fails. Thread-safe.
 */
final class PredicateLocks {
  private static final Duration HARMLESS = Duration.ofMillis(300);
  private static final long FRESH_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
  private static final long DANGEROUS_PERCENT = 70;

  /** If it has grown less during a transaction, that is not what fills it. */
  private static final long GROWTH_PERCENT = 10;

  /** The table has room for so many locked things, and for two holders of each. */
  private static final String PERCENT =
      """
      SELECT greatest(count(*) * 100, coalesce(sum(holders), 0)::bigint * 50)
        / (current_setting('max_pred_locks_per_transaction')::bigint * current_setting('max_connections')::bigint)
      FROM (SELECT count(*) AS holders FROM pg_catalog.pg_locks WHERE mode = 'SIReadLock' GROUP BY database, relation, page, tuple) AS locked\
      """;

  private record Sample(long percent, long nanos) {}

  private final ConnectionProvider connections;
  private final AtomicBoolean measuring = new AtomicBoolean();
  private volatile Sample last = new Sample(0, System.nanoTime() - FRESH_NANOS);

  PredicateLocks(ConnectionProvider connections) {
    this.connections = connections;
  }

  /**
   * Tells whether a serializable transaction that begins now, and has been idle for some time, must
   * end. It never waits.
   */
  Predicate<Duration> watch() {
    long begun = System.nanoTime();
    AtomicLong lowest = new AtomicLong(Long.MAX_VALUE);
    return idle -> {
      if (idle.compareTo(HARMLESS) < 0) {
        return false;
      }
      Sample sample = sample();
      return sample.nanos() - begun > 0
          && sample.percent() - lowest.accumulateAndGet(sample.percent(), Math::min)
              >= GROWTH_PERCENT
          && sample.percent() >= DANGEROUS_PERCENT;
    };
  }

  private Sample sample() {
    if (System.nanoTime() - last.nanos() >= FRESH_NANOS && measuring.compareAndSet(false, true)) {
      Watchdog.inBackground(this::measure);
    }
    return last;
  }

  private void measure() {
    try {
      last =
          new Sample(
              connections.withConnection(connection -> connection.number(Sql.of(PERCENT))),
              System.nanoTime());
    } catch (GranaryException unknown) {
      last = new Sample(last.percent(), System.nanoTime() + 10 * FRESH_NANOS);
    } finally {
      measuring.set(false);
    }
  }
}
