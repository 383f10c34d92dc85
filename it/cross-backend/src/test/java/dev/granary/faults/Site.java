package dev.granary.faults;

import com.google.common.base.Suppliers;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigValueFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.embedded.internal.EmbeddedLauncher;
import dev.granary.fixtures.ScratchNode;
import dev.granary.fixtures.ScratchServer;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.sql.internal.postgres.server.Server;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/** One store under test, with the folder for all that belongs to it. */
record Site(String backend, Path folder, Config config) {
  private static final Supplier<ScratchServer> SERVER = Suppliers.memoize(ScratchServer::new);
  private static final Supplier<ScratchNode> NODE =
      Suppliers.memoize(() -> new ScratchNode(Map.of(), ScratchNode.QUICK).start());

  /** On PostgreSQL, the store runs its own server. */
  static Site embedded(String backend, Path folder) {
    return new Site(backend, folder, ConfigFactory.empty())
        .with("backend", backend)
        .with("data-dir", folder.resolve("data").toString())
        .with("metadata-rpc.key-file", folder.resolve("key").toString());
  }

  /** On PostgreSQL, a database of a server that is already running, which is quicker. */
  static Site hosted(String backend, Path folder) {
    Site site = embedded(backend, folder);
    return site.isOnPostgres()
        ? site.with("postgres.url", SERVER.get().newDatabase("").withPassword())
        : site;
  }

  Site with(String key, Object value) {
    return new Site(
        backend, folder, config.withValue("granary." + key, ConfigValueFactory.fromAnyRef(value)));
  }

  /** With Elasticsearch, if the backend uses it. */
  Site indexed() {
    return backend.equals("pick-storage")
        ? with("elasticsearch.hosts", NODE.get().url())
            .with("elasticsearch.index-prefix", NODE.get().newPrefix())
            .with("elasticsearch.timeout", "60s")
        : this;
  }

  List<String> indexes() {
    return NODE.get()
        .call(
            "GET",
            "/_cat/indices/"
                + config.getString("granary.elasticsearch.index-prefix")
                + "-*?h=index",
            "")
        .lines()
        .toList();
  }

  boolean isOnPostgres() {
    return !backend.equals("sqlite-split");
  }

  Storage open() {
    return Granary.open(config);
  }

  Server server() {
    return config.hasPath("granary.postgres.url")
        ? Address.parse(config.getString("granary.postgres.url"))::orElseThrow
        : new EmbeddedLauncher().hold(folder.resolve("data/postgres"), Optional.empty());
  }

  /** The embedded servers that run on this site's folders. */
  List<ProcessHandle> servers() {
    return ProcessHandle.allProcesses()
        .filter(
            process ->
                process
                    .info()
                    .commandLine()
                    .filter(line -> line.contains("bin/postgres") && line.contains(folder + "/"))
                    .isPresent())
        .toList();
  }

  /** Waits for a commit that was on its way when its client went. */
  static void awaitQuiet(Address database) throws SQLException {
    try (Connection connection = database.connect();
        Statement statement = connection.createStatement()) {
      statement.execute(
          """
          SET statement_timeout = '1min';
          DO $$ DECLARE since timestamptz := clock_timestamp(); BEGIN
            WHILE EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND backend_type = 'client backend'
                          AND pid <> pg_backend_pid() AND xact_start < since) LOOP
              PERFORM pg_sleep(0.005), pg_stat_clear_snapshot();
            END LOOP;
          END $$\
          """);
    }
  }
}
