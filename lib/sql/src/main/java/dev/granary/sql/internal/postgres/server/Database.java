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
import dev.granary.sql.internal.transaction.TransactionMode;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import javax.sql.DataSource;
import org.postgresql.PGConnection;
import org.slf4j.LoggerFactory;

/** One database with its pools. Thread-safe. */
public final class Database implements PostgresConnections, AutoCloseable {
  /** The schema of Granary's own tables. */
  public static final String OWN_SCHEMA = "_granary";

  /** Lets one transaction at a time change what Granary has installed in a database. */
  public static final String FORMAT_LOCK =
      "SELECT pg_advisory_xact_lock(hashtext('granary format'))";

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

  /**
   * Where the store's own statements, and the triggers that they fire, look up unqualified names.
   */
  public enum SearchPath {
    /** In the store's schema, and then in public. */
    SCHEMA,
    /** Where the role does in any other client, and then in the store's schema. */
    ROLE
  }

  private final PostgresSettings settings;
  private final Server server;
  private final String setup;
  private final String plainSetup;
  private final ConnectionPool pool;
  private final ConnectionPool plainPool;

  /**
   * Takes over the hold on a server. Unqualified names are looked up in {@code schema}, then in
   * public.
   */
  public Database(PostgresSettings settings, Server server, String schema) {
    this(settings, server, schema, SearchPath.SCHEMA, "");
  }

  /** {@code setup} holds more SET statements for each connection. */
  public Database(
      PostgresSettings settings,
      Server server,
      String schema,
      SearchPath searchPath,
      String setup) {
    this.settings = settings;
    this.server = server;
    String common =
        setup
            + EXACT_TEXT
            + NOTICE_LOST_CLIENT
            + "SET lock_timeout = "
            + settings.lockTimeout().toMillis()
            + ";";
    this.plainSetup = common + "SET search_path = " + Sql.quote(schema) + ", public;";
    this.setup = searchPath == SearchPath.SCHEMA ? plainSetup : common + rolesPath(schema);
    this.pool = pool("granary", this::connect);
    this.plainPool = pool("granary-sql", () -> server.address().connect(settings.silenceTimeout()));
  }

  public Address address() {
    return server.address();
  }

  @Override
  public PostgresLease lease(PostgresDialect dialect) {
    return new PostgresLease(pool.borrow(), dialect, pool::discard);
  }

  @Override
  public PostgresLease leaseApart(PostgresDialect dialect) {
    try {
      return new PostgresLease(connect(), dialect, connection -> {});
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
                  + plainSetup);
        });
  }

  /**
   * Checks the format that the database records, and creates or migrates it.
   *
   * @param create false to leave a database that Granary has never used as it is
   * @return whether the database now has the format
   */
  public boolean claim(Migrations migrations, boolean create) {
    String place = "The database " + address();
    return withConnection(
            sql -> {
              boolean claimed = isClaimed(sql);
              if (claimed || create) {
                checkEncoding(sql, place, claimed);
              }
              return claimed && migrations.check(sql, place) == migrations.format().version();
            })
        || inTransaction(
            TransactionMode.READ_COMMITTED,
            sql -> {
              sql.executeOnce(FORMAT_LOCK);
              if (isClaimed(sql)) {
                migrations.upgrade(sql, place);
                return true;
              }
              if (create) {
                sql.executeOnce("CREATE SCHEMA IF NOT EXISTS " + OWN_SCHEMA);
                migrations.create(sql);
                sql.executeOnce(
                    "CREATE TABLE " + OWN_SCHEMA + ".schema_change (schema text PRIMARY KEY)");
              }
              return create;
            });
  }

  @Override
  public void close() {
    try (server;
        pool;
        plainPool) {
      // Closed in reverse order, each whatever becomes of the others.
    }
  }

  private static String rolesPath(String schema) {
    return "SELECT pg_catalog.set_config('search_path', pg_catalog.concat_ws(', ', 'pg_catalog', nullif(pg_catalog.current_setting('search_path'), ''), %s), false);"
        .formatted(Sql.literal(Sql.quote(schema)));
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
    // Compiling a long filter takes longer than running it. At read committed, a lone statement
    // takes its snapshot after its locks, and so never misses the rows of a table that was
    // rewritten meanwhile.
    return prepared(
        connection, "SET jit = off; SET default_transaction_isolation = 'read committed';" + setup);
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

  /** Text is ordered by its bytes, which are in the order of code points only in UTF8. */
  private static void checkEncoding(SqlConnection sql, String place, boolean claimed) {
    String encoding;
    try {
      encoding = sql.jdbc().unwrap(PGConnection.class).getParameterStatus("server_encoding");
    } catch (SQLException failure) {
      throw sql.translate(failure);
    }
    if (encoding != null && !encoding.equals("UTF8")) {
      String problem =
          "%s has the encoding %s, in which text sorts and compares unlike on other backends."
              .formatted(place, encoding);
      if (!claimed) {
        throw new BadConfigurationException(problem + " Make a database with ENCODING 'UTF8'.");
      }
      LoggerFactory.getLogger(Database.class)
          .warn("{} Dump it, and restore it into a database with ENCODING 'UTF8'.", problem);
    }
  }
}
