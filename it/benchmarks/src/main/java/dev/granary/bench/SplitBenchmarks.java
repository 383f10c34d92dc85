package dev.granary.bench;

import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.bench.Benchmark.Costs;
import dev.granary.split.Deployments;
import dev.granary.split.Release;
import dev.granary.split.ReleaseBuilder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import javax.sql.DataSource;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.Jdbi;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteOpenMode;

/**
 * The backend {@code sqlite-split} beside hand-written JDBC and Jdbi, on the same files and flags.
 */
final class SplitBenchmarks {
  private static final int ROWS = 1_000_000;

  private static final int JDBC_BATCH = 1_000;
  private static final String ALL = "SELECT id, name, category, stock, weight FROM item";
  private static final String GET = ALL + " WHERE id = ?";

  private SplitBenchmarks() {}

  static List<Benchmark> all() {
    return List.of(
        new Benchmark("split.get", "us", 1.3, SplitBenchmarks::get),
        new Benchmark("split.get-vs-jdbi", "us", 0.4, SplitBenchmarks::getBesideJdbi),
        new Benchmark("split.readers", "us", 0.6, SplitBenchmarks::readers),
        new Benchmark("split.load", "s", 1.2, SplitBenchmarks::load));
  }

  private static Costs get(Path folder) throws Exception {
    Gets gets = new Gets(ROWS);
    try (Storage storage = deployed(folder);
        Connection connection = openRelease(storage);
        PreparedStatement cached = connection.prepareStatement(GET)) {
      return gets.compare(
          gets.side(Gets.through(storage.store())), gets.side(Gets.through(cached)));
    }
  }

  /** Jdbi keeps one handle open, and maps rows by position without reflection. */
  private static Costs getBesideJdbi(Path folder) throws Exception {
    Gets gets = new Gets(ROWS);
    try (Storage storage = deployed(folder);
        Connection connection = openRelease(storage);
        Handle handle = Jdbi.create(connection).open()) {
      Gets.Getter jdbi =
          id ->
              handle.createQuery(GET).bind(0, id).map((result, context) -> Item.read(result)).one();
      return gets.compare(gets.side(Gets.through(storage.store())), gets.side(jdbi));
    }
  }

  private static Costs readers(Path folder) throws Exception {
    Gets gets = new Gets(ROWS);
    try (Storage storage = deployed(folder)) {
      Gets.Getter getter = Gets.through(storage.store());
      return gets.compare(gets.side(getter, 2), gets.side(getter, 1));
    }
  }

  private static Costs load(Path folder) throws Exception {
    Set<Long> checksums = new HashSet<>();
    Costs costs =
        Rounds.compare(
            2,
            9,
            () -> loadThroughStore(Files.createTempDirectory(folder, "store"), checksums),
            () ->
                loadThroughJdbc(
                    Files.createTempDirectory(folder, "jdbc").resolve("item.db"), checksums));
    Rounds.checkSame("the number of different contents", checksums.size(), 1);
    return costs;
  }

  private static double loadThroughStore(Path data, Set<Long> checksums) throws Exception {
    try (Storage storage = open(data)) {
      storage.metadata().create(Item.TABLE);
      double seconds = Rounds.seconds(() -> storage.store().insertAll("item", Item.rows(ROWS)));
      try (Connection connection = storage.extension(DataSource.class).getConnection()) {
        checksums.add(Item.checksum(connection, ALL));
      }
      return seconds;
    }
  }

  /** The table has none of the checks with which Granary's guard its types against plain SQL. */
  private static double loadThroughJdbc(Path file, Set<Long> checksums) throws Exception {
    SQLiteConfig config = flags();
    config.setJournalMode(SQLiteConfig.JournalMode.WAL);
    config.setSynchronous(SQLiteConfig.SynchronousMode.FULL);
    config.setCacheSize(-32 * 1024);
    try (Connection connection = config.createConnection("jdbc:sqlite:" + file.toUri());
        Statement statement = connection.createStatement()) {
      statement.execute(
          "CREATE TABLE item (id INTEGER PRIMARY KEY, name TEXT, category TEXT, stock INTEGER,"
              + " weight REAL)");
      connection.setAutoCommit(false);
      double seconds =
          Rounds.seconds(
              () -> {
                try (PreparedStatement insert =
                    connection.prepareStatement("INSERT INTO item VALUES (?, ?, ?, ?, ?)")) {
                  for (long id = 1; id <= ROWS; id++) {
                    Item.number(id).bind(insert);
                    insert.addBatch();
                    if (id % JDBC_BATCH == 0) {
                      insert.executeBatch();
                    }
                  }
                }
                connection.commit();
              });
      checksums.add(Item.checksum(connection, ALL));
      return seconds;
    }
  }

  private static Storage deployed(Path folder) {
    Path release = folder.resolve("release");
    try (ReleaseBuilder builder = ReleaseBuilder.create(release)) {
      builder.metadata().create(Item.TABLE);
      builder.store().insertAll("item", Item.rows(ROWS));
      builder.seal();
    }
    Storage storage = open(folder.resolve("data"));
    storage.extension(Deployments.class).deploy(release);
    return storage;
  }

  private static Storage open(Path data) {
    return Granary.open(ConfigFactory.parseMap(Map.of("granary.data-dir", data.toString())));
  }

  private static Connection openRelease(Storage storage) throws SQLException {
    Release release =
        storage.extension(Deployments.class).status().current().release().orElseThrow();
    Connection connection =
        flags()
            .createConnection(
                "jdbc:sqlite:"
                    + release.folder().resolve("release.db").toUri()
                    + "?mode=ro&immutable=1");
    try (Statement statement = connection.createStatement()) {
      statement.execute("PRAGMA mmap_size = " + (1L << 40));
    }
    // In auto-commit mode the driver runs BEGIN and COMMIT after every statement.
    connection.setAutoCommit(false);
    return connection;
  }

  private static SQLiteConfig flags() {
    SQLiteConfig config = new SQLiteConfig();
    config.setOpenMode(SQLiteOpenMode.OPEN_URI);
    config.setOpenMode(SQLiteOpenMode.NOMUTEX);
    config.setGetGeneratedKeys(false);
    return config;
  }
}
