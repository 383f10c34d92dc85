package dev.granary.sql.internal.jdbc;

import com.google.common.util.concurrent.Uninterruptibles;
import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.HikariPoolMXBean;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.error.UnavailableException;
import dev.granary.internal.Leaks;
import dev.granary.internal.retry.Deadline;
import dev.granary.sql.internal.statement.Dialect;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A HikariCP pool that starts when it is first used and opens connections only as needed. */
public final class ConnectionPool implements ConnectionSupply {
  /** Time enough for a slow network to answer the check of a connection. */
  public static final Duration VALIDATION_TIME = Duration.ofSeconds(10);

  /**
   * HikariCP's shortest wait. It reports a connection that cannot be opened only when a wait ends,
   * so a long wait is made of short ones.
   */
  private static final long SLICE_MILLIS = 250;

  /** How much longer to wait while the pool has room, and so is opening a connection. */
  private static final Duration OPENING_TIME = Duration.ofSeconds(30);

  /** After so long a wait, a connection may be held by a stream that was dropped. */
  private static final long SUSPICIOUS_MILLIS = 500;

  private static final Duration IDLE_TIMEOUT = Duration.ofMinutes(2);

  /**
   * How a pool behaves.
   *
   * @param autoCommit the mode in which its connections are opened
   * @param exhausted the error for when no connection came free within {@code timeout}
   */
  public record Options(
      String name,
      int size,
      Duration timeout,
      boolean autoCommit,
      Supplier<GranaryException> exhausted,
      Duration validation) {

    public Options(
        String name,
        int size,
        Duration timeout,
        boolean autoCommit,
        Supplier<GranaryException> exhausted) {
      this(name, size, timeout, autoCommit, exhausted, VALIDATION_TIME);
    }

    Options reserve(int connections) {
      return new Options(
          name + "-reserve", connections, timeout, autoCommit, exhausted, validation);
    }
  }

  /** Why a connection could not be opened, and when. */
  private record OpenFailure(Exception cause, long nanos) {}

  private final Options options;
  private final Dialect dialect;
  private final ConnectionSource.Opener opener;
  private volatile @Nullable HikariDataSource started;
  private volatile boolean closed;
  private volatile @Nullable OpenFailure lastOpenFailure;
  private final Semaphore opening = new Semaphore(1);

  public ConnectionPool(Options options, Dialect dialect, ConnectionSource.Opener opener) {
    this.options = options;
    this.dialect = dialect;
    this.opener = opener;
  }

  /** Close the connection to give it back. */
  public Connection borrow() {
    return borrow(Deadline.NEVER).connection();
  }

  @Override
  public Borrowed borrow(Deadline deadline) {
    for (long waited = SLICE_MILLIS; ; waited += SLICE_MILLIS) {
      Borrowed borrowed = borrowSoon();
      if (borrowed != null) {
        return borrowed;
      }
      checkCanWait(waited);
      deadline.check();
      if (waited >= SUSPICIOUS_MILLIS) {
        Leaks.search();
      }
    }
  }

  /** Waits only for a moment. */
  @Nullable Borrowed borrowSoon() {
    try {
      Connection connection = hikari().getConnection();
      return new Borrowed(connection, fit -> giveBack(connection, fit));
    } catch (SQLTransientConnectionException timedOut) {
      return null;
    } catch (SQLException failure) {
      checkOpen();
      throw new UnavailableException("Interrupted while waiting for a connection.", failure);
    }
  }

  /** Whether a borrower would get a connection without waiting for another to give one back. */
  boolean hasRoom() {
    HikariPoolMXBean counts = hikari().getHikariPoolMXBean();
    return counts.getActiveConnections() + counts.getThreadsAwaitingConnection() < options.size();
  }

  @Override
  public Optional<PoolUsage> usage() {
    return Optional.of(
        Optional.ofNullable(started)
            .map(HikariDataSource::getHikariPoolMXBean)
            .map(
                pool ->
                    new PoolUsage(
                        pool.getActiveConnections(),
                        pool.getIdleConnections(),
                        pool.getThreadsAwaitingConnection()))
            .orElse(PoolUsage.NONE));
  }

  private HikariDataSource hikari() {
    HikariDataSource pool = started;
    return pool == null ? start() : pool;
  }

  private void giveBack(Connection connection, boolean fit) {
    try {
      if (fit) {
        connection.close();
        return;
      }
    } catch (SQLException unusable) {
      // Closing it for good ends its transaction as well.
    }
    discard(connection);
  }

  /** Closes a borrowed connection for good, in place of giving it back. */
  public void discard(Connection connection) {
    HikariDataSource pool = started;
    if (pool != null) {
      pool.evictConnection(connection);
    }
  }

  /** Closes all connections, those in use too. */
  @Override
  public synchronized void close() {
    closed = true;
    if (started != null) {
      started.close();
      // An opening that is under way could make files in a folder that the caller deletes next.
      if (Uninterruptibles.tryAcquireUninterruptibly(opening, Duration.ofSeconds(1))) {
        opening.release();
      }
    }
  }

  private void checkCanWait(long waited) {
    checkOpen();
    OpenFailure last = lastOpenFailure;
    // An opening that is under way may put an old failure right.
    if (last != null
        && (opening.availablePermits() > 0
            || System.nanoTime() - last.nanos() < TimeUnit.MILLISECONDS.toNanos(waited))) {
      if (last.cause() instanceof SQLException failure) {
        throw dialect.translate(failure);
      }
      throw last.cause() instanceof GranaryException failure
          ? failure
          : new UnavailableException("Cannot open a connection: " + last.cause(), last.cause());
    }
    if (waited < options.timeout().toMillis()) {
      return;
    }
    // A connection may have been opened, or come back, just as the wait ended.
    HikariPoolMXBean counts = hikari().getHikariPoolMXBean();
    if (counts.getTotalConnections() >= options.size() && counts.getIdleConnections() == 0) {
      throw options.exhausted().get();
    }
    if (waited >= options.timeout().plus(OPENING_TIME).toMillis()) {
      throw new UnavailableException(
          "The database did not accept a connection in time. Try again.");
    }
  }

  /**
   * HikariCP opens in a thread of its own, and would forget a connection that arrives after it was
   * closed.
   */
  private Connection open() throws SQLException {
    opening.acquireUninterruptibly();
    try {
      Connection connection = opener.open();
      lastOpenFailure = null;
      if (closed) {
        connection.close();
        throw new SQLException("The pool was closed meanwhile.");
      }
      return connection;
    } catch (SQLException | RuntimeException failure) {
      lastOpenFailure = new OpenFailure(failure, System.nanoTime());
      throw failure;
    } finally {
      opening.release();
    }
  }

  private void checkOpen() {
    if (closed) {
      throw new BadInputException("The storage is closed. Open it again.");
    }
  }

  private synchronized HikariDataSource start() {
    checkOpen();
    HikariDataSource pool = started;
    if (pool == null) {
      HikariConfig config = new HikariConfig();
      config.setPoolName(options.name());
      config.setDataSource(new ConnectionSource(this::open));
      config.setAutoCommit(options.autoCommit());
      config.setMaximumPoolSize(options.size());
      config.setMinimumIdle(0);
      config.setIdleTimeout(IDLE_TIMEOUT.toMillis());
      config.setKeepaliveTime(0);
      config.setConnectionTimeout(SLICE_MILLIS);
      config.setValidationTimeout(Math.max(SLICE_MILLIS, options.validation().toMillis()));
      config.setInitializationFailTimeout(-1);
      config.setExceptionOverride(new EvictionRule());
      pool = new HikariDataSource(config);
      started = pool;
    }
    return pool;
  }
}
