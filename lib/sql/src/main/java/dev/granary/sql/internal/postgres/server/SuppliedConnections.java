package dev.granary.sql.internal.postgres.server;

import com.zaxxer.hikari.HikariDataSource;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.UnavailableException;
import dev.granary.internal.Leaks;
import dev.granary.internal.retry.Deadline;
import dev.granary.sql.internal.jdbc.ConnectionSupply;
import dev.granary.sql.internal.postgres.PostgresDialect;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import javax.sql.DataSource;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.Oid;
import org.postgresql.core.TransactionState;

/** Borrows from an application's data source, and gives each connection back as it was. */
final class SuppliedConnections implements ConnectionSupply {
  private static final long SLICE_MILLIS = 250;
  private static final Set<Integer> BINARY_TYPES = Set.of(Oid.INT2, Oid.INT4, Oid.INT8, Oid.UUID);

  private final DataSource source;
  private final SessionProfiles profiles;
  private final Duration timeout;
  private final Semaphore firstLoans;
  private volatile boolean closed;

  @SuppressWarnings("ThreadLocalUsage") // It counts the loans of this source.
  private final ThreadLocal<AtomicInteger> held = ThreadLocal.withInitial(AtomicInteger::new);

  SuppliedConnections(
      DataSource source, SessionProfiles profiles, int connections, Duration timeout) {
    this.source = source;
    this.profiles = profiles;
    this.timeout = timeout;
    this.firstLoans = new Semaphore(Math.min(connections, share(source)), true);
  }

  /** Where a source's connections lead. It has no password, unless their URL does. */
  static Address address(DataSource source) {
    try (Connection connection = source.getConnection()) {
      if (source instanceof HikariDataSource && !connection.getAutoCommit()) {
        // Closing would otherwise roll back what the pool has just set up.
        connection.commit();
      }
      DatabaseMetaData about = connection.getMetaData();
      Address address =
          Address.parse(about.getURL())
              .orElse(new Address("localhost", connection.getCatalog(), null, null, Map.of()));
      return address.withLogin(about.getUserName(), address.password());
    } catch (SQLException failure) {
      throw PostgresDialect.INSTANCE.translate(failure);
    }
  }

  /**
   * Sets the driver's side of an application's connection up for Granary. Returns what undoes that.
   */
  @SuppressWarnings(
      "deprecation") // The driver has no other way to replace all binary types at once.
  static Runnable adapt(Connection connection, SessionProfile profile) throws SQLException {
    BaseConnection driver = connection.unwrap(BaseConnection.class);
    Set<Integer> binary = Set.copyOf(driver.getQueryExecutor().getBinaryReceiveOids());
    int threshold = driver.getPrepareThreshold();
    driver.getQueryExecutor().setBinaryReceiveOids(BINARY_TYPES);
    driver.setPrepareThreshold(profile.pooled() ? 0 : threshold);
    return () -> {
      driver.getQueryExecutor().setBinaryReceiveOids(binary);
      driver.setPrepareThreshold(threshold);
    };
  }

  @Override
  public Borrowed borrow(Deadline deadline) {
    if (closed) {
      throw new BadInputException("The storage is closed. Open it again.");
    }
    AtomicInteger loans = held.get();
    boolean first = loans.get() == 0;
    if (first) {
      awaitTurn(deadline);
    }
    loans.incrementAndGet();
    Runnable ended =
        () -> {
          loans.decrementAndGet();
          firstLoans.release(first ? 1 : 0);
        };
    try {
      return take().then(ended);
    } catch (RuntimeException failure) {
      ended.run();
      throw failure;
    }
  }

  /** The source is its owner's to close. */
  @Override
  public void close() {
    closed = true;
  }

  /**
   * How many threads may hold a connection, so that some stay free for a thread that needs a
   * second.
   */
  private static int share(DataSource source) {
    try {
      int size =
          source.isWrapperFor(HikariDataSource.class)
              ? source.unwrap(HikariDataSource.class).getMaximumPoolSize()
              : -1;
      return size < 1 ? Integer.MAX_VALUE : Math.max(1, size - Math.max(1, size / 5));
    } catch (SQLException unknown) {
      return Integer.MAX_VALUE;
    }
  }

  private void awaitTurn(Deadline deadline) {
    try {
      for (long waited = SLICE_MILLIS;
          !firstLoans.tryAcquire() && !firstLoans.tryAcquire(SLICE_MILLIS, TimeUnit.MILLISECONDS);
          waited += SLICE_MILLIS) {
        deadline.check();
        Leaks.search();
        if (waited >= timeout.toMillis()) {
          throw new LimitExceededException(
              "Granary's share of the DataSource stayed in use. Close your streams, or enlarge the"
                  + " pool and postgres.connections.");
        }
      }
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
      throw new UnavailableException("Interrupted while waiting for a connection.", interrupted);
    }
  }

  private Borrowed take() {
    try {
      Connection connection = source.getConnection();
      try {
        return prepared(connection);
      } catch (SQLException | RuntimeException failure) {
        try (connection) {
          throw failure;
        }
      }
    } catch (SQLException failure) {
      throw PostgresDialect.INSTANCE.translate(failure);
    }
  }

  private Borrowed prepared(Connection connection) throws SQLException {
    boolean autoCommit = connection.getAutoCommit();
    // HikariCP itself has no caller's transaction, but may leave that of its own set-up open.
    if (!(source instanceof HikariDataSource)
        && connection.isWrapperFor(BaseConnection.class)
        && connection.unwrap(BaseConnection.class).getTransactionState() != TransactionState.IDLE) {
      throw new BadConfigurationException(
          "The DataSource gave a connection that is inside a transaction, which Granary would"
              + " commit. Bind the pool itself, and use CallerTransactions to join a transaction.");
    }
    connection.setAutoCommit(true);
    Runnable restore = adapt(connection, profiles.of(connection, true));
    return new Borrowed(
        connection,
        fit -> {
          try (connection) {
            restore.run();
            if (fit) {
              connection.setAutoCommit(autoCommit);
            } else {
              connection.abort(Runnable::run);
              // A pool learns of a dead connection from a call that fails.
              connection.setAutoCommit(autoCommit);
            }
          } catch (SQLException dead) {
            // The server rolls back when a connection ends.
          }
        });
  }
}
