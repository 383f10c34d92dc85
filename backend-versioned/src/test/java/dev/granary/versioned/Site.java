package dev.granary.versioned;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.common.base.Suppliers;
import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.fixtures.ScratchServer;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.SqlFiles;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;

/** A store in a new database, and another program's view of it. */
final class Site implements AutoCloseable {
  static final Supplier<ScratchServer> NEWEST = Suppliers.memoize(ScratchServer::new);
  static final Supplier<ScratchServer> OLDEST = Suppliers.memoize(Site::oldest);

  /** For remotes and mounts. In the thorough build, objects also cross between versions. */
  static final Supplier<ScratchServer> FAR =
      Boolean.getBoolean("granary.test.thorough") ? OLDEST : NEWEST;

  private static final AtomicInteger ROLES = new AtomicInteger();

  final Address address;
  Storage storage;
  Versions versions;
  Repository main;
  private final ScratchServer server;

  Site(Supplier<ScratchServer> server) {
    this.server = server.get();
    this.address =
        this.server.newDatabase("TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'en'");
    reopen(Map.of());
  }

  void reopen(Map<String, ?> settings) {
    if (storage != null) {
      storage.close();
    }
    storage =
        Granary.open(
            ConfigFactory.parseMap(settings)
                .atKey("granary")
                .withFallback(
                    ConfigFactory.parseMap(
                        Map.of(
                            "granary.backend",
                            "versioned",
                            "granary.postgres.url",
                            address.withPassword()))));
    versions = storage.extension(Versions.class);
    main = versions.repository();
  }

  Remote remote(String repository) {
    return new Remote(address.withPassword(), repository);
  }

  String login() {
    return address.user() + ":" + address.password() + "@" + address.hosts();
  }

  /** A connection of its own, with the repository's schema in its path. */
  Connection connect() throws SQLException {
    Connection connection = address.connect();
    connection.createStatement().execute("SET search_path = main; SET TimeZone = 'UTC'");
    return connection;
  }

  /** Runs statements as any client would, and returns the first column of the last result. */
  List<String> sql(String statements) {
    try (Connection connection = connect();
        Statement statement = connection.createStatement()) {
      statement.setEscapeProcessing(false);
      List<String> last = new ArrayList<>();
      for (boolean rows = statement.execute(statements);
          rows || statement.getUpdateCount() >= 0;
          rows = statement.getMoreResults()) {
        last.clear();
        for (ResultSet result = statement.getResultSet(); rows && result.next(); ) {
          last.add(result.getString(1));
        }
      }
      return last;
    } catch (SQLException failure) {
      throw new IllegalArgumentException(failure.getMessage(), failure);
    }
  }

  void script(String name) {
    sql(SqlFiles.read(Site.class, name));
  }

  /** Runs statements and commits. Returns the image's id. */
  String commit(String statements) {
    sql(statements);
    return main.commit("A change").image().id();
  }

  List<String> dump() {
    return dump("main");
  }

  List<String> dump(String schema) {
    return sql(
        "SET search_path = " + Sql.quote(schema) + ";" + SqlFiles.read(Site.class, "dump.sql"));
  }

  String newRole() {
    String role = "role_" + ROLES.incrementAndGet();
    sql(
        "CREATE ROLE %1$s LOGIN PASSWORD 'secret'; GRANT USAGE ON SCHEMA main TO %1$s"
            .formatted(role));
    return role;
  }

  /** All that Granary's own tables hold, as one text. */
  String ownTables() {
    return sql("SELECT string_agg(query_to_xml('SELECT whole::text FROM ' || oid::regclass || ' AS"
            + " whole', true, false, '')::text, '' ORDER BY oid) FROM pg_class WHERE"
            + " relnamespace = '_granary'::regnamespace AND relkind = 'r'")
        .get(0);
  }

  @Override
  public void close() {
    storage.close();
    server.drop(address);
  }

  private static ScratchServer oldest() {
    assumeTrue(
        System.getProperty("os.name").equals("Linux"), "PostgreSQL 15 has binaries for Linux only");
    return ScratchServer.oldest();
  }
}
