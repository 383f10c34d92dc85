package dev.granary.sql.internal.postgres.server;

import com.google.common.base.Ascii;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.MapMaker;
import dev.granary.error.BadConfigurationException;
import dev.granary.sql.internal.statement.Sql;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.postgresql.PGConnection;

/** Looks once at each physical connection that a store uses. Thread-safe. */
final class SessionProfiles {
  /** Fixes the text form of every value, whatever the server's and the user's defaults are. */
  static final Map<String, String> EXACT_TEXT =
      ImmutableMap.of(
          "TimeZone",
          "'UTC'",
          "DateStyle",
          "'ISO, MDY'",
          "IntervalStyle",
          "'postgres'",
          "extra_float_digits",
          "3",
          "bytea_output",
          "'hex'",
          "standard_conforming_strings",
          "on");

  private static final int OLDEST_VERSION = 15;
  private static final String LOOK =
      """
      SELECT pg_catalog.pg_backend_pid(), pg_catalog.current_setting('search_path'),
        oid || ' ' || extract(epoch FROM pg_catalog.pg_postmaster_start_time())
      FROM pg_catalog.pg_database WHERE datname = pg_catalog.current_database()\
      """;
  private static final Pattern SCHEMA_NAME = Pattern.compile("\"(?:[^\"]|\"\")+\"|[^,\\s\"]+");

  private final String schema;
  private final Database.SearchPath searchPath;
  private final Map<String, String> extra;
  private final Duration lockTimeout;
  private final Map<PGConnection, SessionProfile> known = new MapMaker().weakKeys().makeMap();

  SessionProfiles(
      String schema,
      Database.SearchPath searchPath,
      Map<String, String> extra,
      Duration lockTimeout) {
    this.schema = schema;
    this.searchPath = searchPath;
    this.extra = extra;
    this.lockTimeout = lockTimeout;
  }

  /** {@code foreign} says that the connection is the application's. */
  SessionProfile of(Connection connection, boolean foreign) throws SQLException {
    if (foreign && !connection.isWrapperFor(PGConnection.class)) {
      throw new BadConfigurationException("The connection is not one of PostgreSQL's JDBC driver.");
    }
    PGConnection driver = connection.unwrap(PGConnection.class);
    SessionProfile profile = known.get(driver);
    if (profile == null) {
      profile = look(connection, driver, foreign);
      known.put(driver, profile);
    }
    return profile;
  }

  private SessionProfile look(Connection connection, PGConnection driver, boolean foreign)
      throws SQLException {
    int version = connection.getMetaData().getDatabaseMajorVersion();
    if (version < OLDEST_VERSION) {
      throw new BadConfigurationException(
          "The server runs PostgreSQL %s. Granary needs %s or later."
              .formatted(version, OLDEST_VERSION));
    }
    try (Statement statement = connection.createStatement();
        ResultSet result = statement.executeQuery(LOOK)) {
      result.next();
      // A pooler makes up the number that it greets a client with.
      boolean pooled = result.getInt(1) != driver.getBackendPID();
      List<String> rolesPath =
          SCHEMA_NAME
              .matcher(result.getString(2))
              .results()
              .map(MatchResult::group)
              .map(name -> name.startsWith("\"") ? name : Sql.quote(Ascii.toLowerCase(name)))
              .toList();
      return new SessionProfile(
          pooled,
          pooled || foreign,
          result.getString(3),
          own(rolesPath),
          users(rolesPath),
          lockTimeout);
    }
  }

  private Map<String, String> own(List<String> rolesPath) {
    Map<String, String> settings = common();
    settings.put(
        "search_path",
        searchPath == Database.SearchPath.ROLE
            ? Stream.of(List.of("pg_catalog"), rolesPath, List.of(Sql.quote(schema)))
                .flatMap(List::stream)
                .collect(Collectors.joining(", "))
            : Sql.quote(schema) + ", public");
    // Compiling a long filter takes longer than running it.
    settings.put("jit", "off");
    settings.putAll(extra);
    return Collections.unmodifiableMap(settings);
  }

  /** Users' tables have no place in Granary's own schema. */
  private Map<String, String> users(List<String> rolesPath) {
    Map<String, String> settings = common();
    settings.put(
        "search_path",
        !schema.equals(Database.OWN_SCHEMA)
            ? Sql.quote(schema) + ", public"
            : rolesPath.isEmpty() ? "''" : String.join(", ", rolesPath));
    return Collections.unmodifiableMap(settings);
  }

  private Map<String, String> common() {
    Map<String, String> settings = new LinkedHashMap<>(EXACT_TEXT);
    settings.put("lock_timeout", Long.toString(lockTimeout.toMillis()));
    return settings;
  }
}
