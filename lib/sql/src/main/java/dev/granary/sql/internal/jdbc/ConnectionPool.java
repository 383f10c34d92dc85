package dev.granary.sql.internal.jdbc;

import com.google.common.util.concurrent.Uninterruptibles;
import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.HikariPoolMXBean;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.error.UnavailableException;
import dev.granary.sql.internal.statement.Dialect;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A HikariCP pool that starts when it is first used and opens connections only as needed. */
public final class ConnectionPool implements AutoCloseable {
  /**
   * HikariCP's shortest wait. It reports a connection that cannot be opened only when a wait ends,
   * so a long wait is made of short ones.
   */
  private static final long SLICE_MILLIS = 250;

  /** How much longer to wait while the pool has room, and so is opening a connection. */
  private static final Duration OPENING_TIME = Duration.ofSeconds(30);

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
      Supplier<GranaryException> exhausted) {}

  private final Options options;
  private final Dialect dialect;
  private final ConnectionSource.Opener opener;
  private volatile @Nullable HikariDataSource started;
  private volatile boolean closed;
  private final Semaphore opening = new Semaphore(1);

  public ConnectionPool(Options options, Dialect dialect, ConnectionSource.Opener opener) {
    this.options = options;
    this.dialect = dialect;
    this.opener = opener;
  }

  /** Close the connection to give it back. */
  public Connection borrow() {
    HikariDataSource pool = started;
    if (pool == null) {
      pool = start();
    }
    for (long waited = SLICE_MILLIS; ; waited += SLICE_MILLIS) {
      try {
        return pool.getConnection();
      } catch (SQLTransientConnectionException timedOut) {
        checkCanWait(pool, timedOut.getCause(), waited);
      } catch (SQLException failure) {
        checkOpen();
        throw new UnavailableException("Interrupted while waiting for a connection.", failure);
      }
    }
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

  private void checkCanWait(HikariDataSource pool, @Nullable Throwable openFailure, long waited) {
    checkOpen();
    if (openFailure instanceof SQLException failure) {
      throw dialect.translate(failure);
    }
    if (openFailure instanceof GranaryException failure) {
      throw failure;
    }
    if (openFailure != null) {
      throw new UnavailableException("Cannot open a connection: " + openFailure, openFailure);
    }
    if (waited < options.timeout().toMillis()) {
      return;
    }
    // A connection may have been opened, or come back, just as the wait ended.
    HikariPoolMXBean counts = pool.getHikariPoolMXBean();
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
      if (closed) {
        connection.close();
        throw new SQLException("The pool was closed meanwhile.");
      }
      return connection;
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
      config.setValidationTimeout(SLICE_MILLIS);
      config.setInitializationFailTimeout(-1);
      pool = new HikariDataSource(config);
      started = pool;
    }
    return pool;
  }
}
