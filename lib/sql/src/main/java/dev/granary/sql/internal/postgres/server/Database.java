package dev.granary.sql.internal.postgres.server;

import dev.granary.Gauge;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.GranaryException;
import dev.granary.sql.internal.format.Migrations;
import dev.granary.sql.internal.jdbc.ConnectionPool;
import dev.granary.sql.internal.jdbc.ConnectionSource;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.ConnectionProvider;
import dev.granary.sql.internal.transaction.TransactionMode;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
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

  /**
   * Statements that fix the text form of every value, whatever the server's and the user's defaults
   * are.
   */
  public static final String EXACT_TEXT = SessionProfile.script("SET", SessionProfiles.EXACT_TEXT);

  /**
   * Where the store's own statements, and the triggers that they fire, look up unqualified names.
   */
  public enum SearchPath {
    /** In the store's schema, and then in public. */
    SCHEMA,
    /** Where the role does in any other client, and then in the store's schema. */
    ROLE
  }

  private final Server server;
  private final ServerConnections primary;
  private final Replicas replicas;

  /**
   * Takes over the hold on a server. Unqualified names are looked up in {@code schema}, then in
   * public.
   */
  public Database(PostgresSettings settings, Server server, String schema) {
    this(settings, server, schema, SearchPath.SCHEMA, Map.of());
  }

  /**
   * {@code more} holds settings of the server for the store's own statements, with their values as
   * SQL.
   */
  public Database(
      PostgresSettings settings,
      Server server,
      String schema,
      SearchPath searchPath,
      Map<String, String> more) {
    SessionProfiles profiles =
        new SessionProfiles(schema, searchPath, more, settings.lockTimeout());
    this.server = server;
    this.primary =
        new ServerConnections(settings, server, profiles, ConnectionPool.VALIDATION_TIME);
    this.replicas =
        new Replicas(
            settings, profiles, mode -> primary.lease(PostgresDialect.INSTANCE, mode.deadline()));
  }

  public Address address() {
    return server.address();
  }

  public List<Gauge> gauges() {
    return Stream.concat(primary.gauges().stream(), replicas.gauges().stream()).toList();
  }

  public Replicas replicas() {
    return replicas;
  }

  @Override
  public PostgresLease lease(PostgresDialect dialect, TransactionMode mode) {
    if (mode.joined().isPresent()) {
      return primary.joined(mode.joined().get(), dialect);
    }
    return mode.place() == TransactionMode.Place.PRIMARY
        ? primary.lease(dialect, mode.deadline())
        : replicas.lease(dialect, mode.place());
  }

  @Override
  public PostgresLease leaseApart(PostgresDialect dialect) {
    return primary.apart(dialect);
  }

  /** Sessions that end with their lease, for users' SQL that may change their state. */
  public ConnectionProvider sessions(PostgresDialect dialect) {
    return mode -> primary.session(dialect);
  }

  /** Connections for users. */
  public DataSource plain() {
    return new ConnectionSource(
        () -> {
          try {
            return primary.plain();
          } catch (GranaryException failure) {
            throw new SQLException(failure.getMessage(), failure);
          }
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
        primary;
        replicas) {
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
