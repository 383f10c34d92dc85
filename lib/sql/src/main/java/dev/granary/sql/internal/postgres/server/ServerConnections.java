package dev.granary.sql.internal.postgres.server;

import dev.granary.Gauge;
import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.retry.Deadline;
import dev.granary.sql.internal.jdbc.ConnectionPool;
import dev.granary.sql.internal.jdbc.ConnectionSupply;
import dev.granary.sql.internal.jdbc.PoolUsage;
import dev.granary.sql.internal.jdbc.ReservingPool;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.postgresql.PGConnection;

/**
 * The connections of one store to one server: from a pool of its own, or from the application's.
 * Thread-safe.
 */
final class ServerConnections implements AutoCloseable {
  /**
   * Makes the server end the work of a client that was killed or cut off, and free its locks. A
   * server on Windows cannot check during a statement.
   */
  private static final String ALONE =
      """
      SET tcp_keepalives_idle = 60; SET tcp_keepalives_interval = 10;
      SELECT pg_catalog.set_config('client_connection_check_interval', '1s', false) WHERE pg_catalog.version() !~* 'windows|visual c|msvc|mingw';
      """;

  /**
   * At read committed, a lone statement takes its snapshot after its locks, and so never misses the
   * rows of a table that was rewritten meanwhile.
   */
  private static final String READ_COMMITTED =
      "SET default_transaction_isolation = 'read committed';";

  private static final String RESET =
      "ROLLBACK; RESET ROLE; RESET ALL; CLOSE ALL; DISCARD TEMP; SELECT pg_advisory_unlock_all();";

  private final PostgresSettings settings;
  private final Server server;
  private final SessionProfiles profiles;
  private final ConnectionSupply pool;
  private final ConnectionSupply plainPool;
  private final ConnectionSupply lookouts;
  private final PredicateLocks predicateLocks = new PredicateLocks(mode -> lookout());
  private volatile String database = "";

  ServerConnections(
      PostgresSettings settings, Server server, SessionProfiles profiles, Duration validation) {
    this.settings = settings;
    this.server = server;
    this.profiles = profiles;
    Function<String, ConnectionPool.Options> options =
        name ->
            new ConnectionPool.Options(
                name,
                settings.connections(),
                settings.lockTimeout(),
                true,
                () ->
                    new LimitExceededException(
                        "All %s connections stayed in use. Close your streams and connections, or raise postgres.connections."
                            .formatted(settings.connections())),
                validation);
    Optional<ConnectionSupply> supplied =
        settings
            .supplied()
            .map(
                source ->
                    new SuppliedConnections(
                        source, profiles, settings.connections(), settings.lockTimeout()));
    this.pool =
        supplied.orElseGet(
            () ->
                new ReservingPool(
                    options.apply("granary"),
                    PostgresDialect.INSTANCE,
                    () -> open(server.address(), true)));
    this.plainPool =
        supplied.orElseGet(
            () ->
                new ConnectionPool(
                    options.apply("granary-sql"),
                    PostgresDialect.INSTANCE,
                    () -> open(server.address(), false)));
    this.lookouts =
        settings
            .supplied()
            .<ConnectionSupply>map(
                source -> new SuppliedConnections(source, profiles, 1, settings.lockTimeout()))
            .orElseGet(
                () ->
                    new ConnectionPool(
                        options.apply("granary-lookout"),
                        PostgresDialect.INSTANCE,
                        () -> open(server.address(), true)));
  }

  PostgresLease lease(PostgresDialect dialect, Deadline deadline) {
    return lease(pool.borrow(deadline), dialect, settings.supplied().isPresent());
  }

  /** Outside the pool, where there is an address to open one at. */
  PostgresLease apart(PostgresDialect dialect) {
    return settings.supplied().isPresent() && settings.address().isEmpty()
        ? lease(dialect, Deadline.NEVER)
        : opened(server.address(), dialect);
  }

  /** A server's session that nothing else uses, and that ends with the lease. */
  PostgresLease session(PostgresDialect dialect) {
    PostgresLease lease =
        settings.direct().map(address -> opened(address, dialect)).orElseGet(() -> apart(dialect));
    if (lease.isShared()) {
      lease.close();
      throw new UnsupportedException(
          "This runs SQL of yours, and needs a database session of its own, which a pooler or a"
              + " shared DataSource cannot give. Set granary.postgres.direct-url.");
    }
    return lease;
  }

  /** A part of the transaction that a caller has open. */
  PostgresLease joined(Connection connection, PostgresDialect dialect) {
    try {
      if (connection.getAutoCommit()) {
        throw new BadInputException(
            "The connection commits each statement by itself, so it has no transaction to join."
                + " Turn auto-commit off.");
      }
      SessionProfile profile = profiles.of(connection, true);
      if (!profile.database().equals(database)) {
        // The server may have been restarted, or replaced, since the store last looked.
        apart(dialect).close();
      }
      if (!profile.database().equals(database)) {
        throw new BadInputException("The connection leads to another database than the store's.");
      }
      return new JoinedLease(connection, dialect, profile);
    } catch (SQLException failure) {
      throw dialect.translate(failure);
    }
  }

  /** A connection for a user, rid of what its last borrower left in the session. */
  Connection plain() throws SQLException {
    ConnectionSupply.Borrowed borrowed = plainPool.borrow(Deadline.NEVER);
    try {
      SessionProfile profile = profiles.of(borrowed.connection(), settings.supplied().isPresent());
      if (profile.shared()) {
        return SharedPlainConnection.wrap(borrowed, profile);
      }
      execute(borrowed.connection(), RESET + ALONE + SessionProfile.script("SET", profile.users()));
      return borrowed.connection();
    } catch (SQLException | RuntimeException failure) {
      borrowed.giveBack(false);
      throw failure;
    }
  }

  @Override
  public void close() {
    try (pool;
        plainPool;
        lookouts) {
      // Each is closed whatever becomes of the others.
    }
  }

  List<Gauge> gauges() {
    return Stream.of(
            PoolUsage.gauges("api", pool::usage), PoolUsage.gauges("sql", plainPool::usage))
        .flatMap(List::stream)
        .toList();
  }

  static void execute(Connection connection, String statements) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(statements);
    }
  }

  /** The pool may be in use just when the server must be looked at. */
  private PostgresLease lookout() {
    return lease(
        lookouts.borrow(Deadline.NEVER), PostgresDialect.INSTANCE, settings.supplied().isPresent());
  }

  private PostgresLease opened(Address address, PostgresDialect dialect) {
    try {
      Connection connection = open(address, true);
      return lease(
          new ConnectionSupply.Borrowed(
              connection, fit -> new SqlConnection(connection, dialect).close()),
          dialect,
          false);
    } catch (SQLException failure) {
      throw PostgresDialect.INSTANCE.translate(failure);
    }
  }

  private PostgresLease lease(
      ConnectionSupply.Borrowed borrowed, PostgresDialect dialect, boolean foreign) {
    try {
      SessionProfile profile = profiles.of(borrowed.connection(), foreign);
      if (!profile.database().equals(database)) {
        database = profile.database();
      }
      return new PostgresLease(borrowed, dialect, profile, Optional.of(predicateLocks));
    } catch (SQLException failure) {
      borrowed.giveBack(false);
      throw dialect.translate(failure);
    }
  }

  private Connection open(Address address, boolean own) throws SQLException {
    Connection connection = address.connect(settings.silenceTimeout());
    try {
      SessionProfile profile = profiles.of(connection, false);
      if (profile.pooled()) {
        // The named statements of a pooler's clients collide, so that one would run another's.
        connection.unwrap(PGConnection.class).setPrepareThreshold(0);
      } else if (own) {
        execute(connection, READ_COMMITTED + ALONE + SessionProfile.script("SET", profile.own()));
      }
      return connection;
    } catch (SQLException | RuntimeException failure) {
      try (connection) {
        throw failure;
      }
    }
  }
}
