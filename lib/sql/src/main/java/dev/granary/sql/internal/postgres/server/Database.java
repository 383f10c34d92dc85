package dev.granary.sql.internal.postgres.server;

import dev.granary.error.BadConfigurationException;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.sql.internal.format.Migrations;
import dev.granary.sql.internal.jdbc.ConnectionPool;
import dev.granary.sql.internal.jdbc.ConnectionSource;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.statement.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import javax.sql.DataSource;

/** One database with its pools. Thread-safe. */
public final class Database implements AutoCloseable {
  /** The schema of Granary's own tables. */
  public static final String OWN_SCHEMA = "_granary";

  private static final int OLDEST_VERSION = 15;

  /** Fixes the text form of every value, whatever the server's and the user's defaults are. */
  public static final String EXACT_TEXT =
      """
      SET TimeZone = 'UTC'; SET DateStyle = 'ISO, MDY'; SET IntervalStyle = 'postgres';
      SET extra_float_digits = 3; SET bytea_output = 'hex'; SET standard_conforming_strings = on;
      """;

  /**
   * Makes the server end the work of a client that was killed or cut off, and free its locks. A
   * server on Windows cannot check during a statement.
   */
  private static final String NOTICE_LOST_CLIENT =
      """
      SET tcp_keepalives_idle = 60; SET tcp_keepalives_interval = 10;
      SELECT pg_catalog.set_config('client_connection_check_interval', '1s', false) WHERE pg_catalog.version() !~* 'windows|visual c|msvc|mingw';
      """;

  private final PostgresSettings settings;
  private final Server server;
  private final String common;
  private final ConnectionPool pool;
  private final ConnectionPool plainPool;

  /**
   * Takes over the hold on a server. Unqualified names are looked up in {@code schema}, then in
   * public.
   */
  public Database(PostgresSettings settings, Server server, String schema) {
    this(settings, server, schema, "");
  }

  /** {@code setup} holds more SET statements for each connection. */
  public Database(PostgresSettings settings, Server server, String schema, String setup) {
    this.settings = settings;
    this.server = server;
    this.common =
        setup
            + EXACT_TEXT
            + NOTICE_LOST_CLIENT
            + "SET lock_timeout = %s; SET search_path = %s, public;"
                .formatted(settings.lockTimeout().toMillis(), Sql.quote(schema));
    this.pool = pool("granary", this::connect);
    this.plainPool = pool("granary-sql", () -> server.address().connect(settings.silenceTimeout()));
  }

  public Address address() {
    return server.address();
  }

  /** A pooled connection, on which each statement commits by itself until a transaction begins. */
  public Lease lease(PostgresDialect dialect) {
    return new Lease(pool.borrow(), dialect, pool::discard);
  }

  /** As {@link #lease}, outside the pool, for a thread that may hold the pool's last connection. */
  public Lease leaseApart(PostgresDialect dialect) {
    try {
      return new Lease(connect(), dialect, connection -> {});
    } catch (SQLException failure) {
      throw PostgresDialect.INSTANCE.translate(failure);
    }
  }

  /** Connections for users, each rid of what its last borrower left in the session. */
  public DataSource plain() {
    return new ConnectionSource(
        () -> {
          Connection connection;
          try {
            connection = plainPool.borrow();
          } catch (GranaryException failure) {
            throw new SQLException(failure.getMessage(), failure);
          }
          return prepared(
              connection,
              "ROLLBACK; RESET ROLE; RESET ALL; CLOSE ALL; DISCARD TEMP; SELECT"
                  + " pg_advisory_unlock_all();"
                  + common);
        });
  }

  /**
   * Checks the format that the database records, and creates or migrates it.
   *
   * @param create false to leave a database that Granary has never used as it is
   * @return whether the database now has the format
   */
  public boolean claim(Migrations migrations, boolean create) {
    try (Lease lease = lease(PostgresDialect.INSTANCE)) {
      SqlConnection sql = lease.sql();
      String place = "The database " + address();
      if (isClaimed(sql) && migrations.check(sql, place) == migrations.format().version()) {
        return true;
      }
      lease.begin("READ COMMITTED");
      sql.executeOnce("SELECT pg_advisory_xact_lock(hashtext('granary format'))");
      if (isClaimed(sql)) {
        migrations.upgrade(sql, place);
      } else if (create) {
        sql.executeOnce("CREATE SCHEMA IF NOT EXISTS " + OWN_SCHEMA);
        migrations.create(sql);
        sql.executeOnce("CREATE TABLE " + OWN_SCHEMA + ".schema_change (schema text PRIMARY KEY)");
      } else {
        return false;
      }
      lease.commit();
      return true;
    }
  }

  @Override
  public void close() {
    try (server;
        pool;
        plainPool) {
      // Closed in reverse order, each whatever becomes of the others.
    }
  }

  private static boolean isClaimed(SqlConnection sql) {
    return sql.number(
            Sql.of(
                "SELECT count(*) FROM pg_catalog.pg_tables WHERE schemaname = '%s' AND tablename = '%s'"
                    .formatted(OWN_SCHEMA, Migrations.TABLE)))
        > 0;
  }

  private Connection connect() throws SQLException {
    Connection connection = server.address().connect(settings.silenceTimeout());
    int version = connection.getMetaData().getDatabaseMajorVersion();
    if (version < OLDEST_VERSION) {
      connection.close();
      throw new BadConfigurationException(
          "%s runs PostgreSQL %s. Granary needs %s or later."
              .formatted(address(), version, OLDEST_VERSION));
    }
    // Compiling a long filter takes longer than running it.
    return prepared(
        connection,
        "SET jit = off; SET default_transaction_isolation = 'repeatable read';" + common);
  }

  private static Connection prepared(Connection connection, String statements) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(statements);
      return connection;
    } catch (SQLException failure) {
      connection.close();
      throw failure;
    }
  }

  private ConnectionPool pool(String name, ConnectionSource.Opener opener) {
    return new ConnectionPool(
        new ConnectionPool.Options(
            name,
            settings.connections(),
            settings.lockTimeout(),
            true,
            () ->
                new LimitExceededException(
                    "All %s connections stayed in use. Close your streams and connections, or raise postgres.connections."
                        .formatted(settings.connections()))),
        PostgresDialect.INSTANCE,
        opener);
  }
}
