package dev.granary.bench;

import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.versioned.Repository;
import dev.granary.versioned.Versions;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import javax.sql.DataSource;

/**
 * A store on a durable embedded PostgreSQL, with a committed table of items and a client of its
 * own.
 */
final class VersionedStore implements AutoCloseable {
  static final String ALL = "SELECT id, name, category, stock, weight FROM ";

  final Storage storage;
  final Repository repository;
  final Connection client;
  private final int rows;
  private final SplittableRandom random = new SplittableRandom(1);

  VersionedStore(Path data, int rows) throws SQLException {
    this.storage =
        Granary.open(
            ConfigFactory.parseMap(
                Map.of("granary.backend", "versioned", "granary.data-dir", data.toString())));
    this.repository = storage.extension(Versions.class).repository();
    this.client = storage.extension(DataSource.class).getConnection();
    this.rows = rows;
    storage.metadata().create(Item.TABLE);
    storage.store().insertAll("item", Item.rows(rows));
    repository.commit("All");
    run("VACUUM ANALYZE");
  }

  void run(String sql) throws SQLException {
    try (Statement statement = client.createStatement()) {
      statement.execute(sql);
    }
  }

  long number(String query) throws SQLException {
    try (Statement statement = client.createStatement();
        ResultSet result = statement.executeQuery(query)) {
      result.next();
      return result.getLong(1);
    }
  }

  /** Makes an untracked table of the same rows and key, outside the repository. */
  void copy(String table) throws SQLException {
    run(
        "CREATE TABLE %1$s AS TABLE main.item; ALTER TABLE %1$s ADD PRIMARY KEY (id)"
            .formatted(table));
  }

  /** Updates rows from all over the table. */
  void change(int count) throws SQLException {
    change(count, "stock = stock + 1");
  }

  void change(int count, String assignment) throws SQLException {
    String keys =
        random
            .ints(1, rows + 1)
            .distinct()
            .limit(count)
            .mapToObj(Integer::toString)
            .collect(Collectors.joining(","));
    run("UPDATE item SET " + assignment + " WHERE id = ANY ('{" + keys + "}')");
  }

  /** A sum that depends on every value of a table. */
  long checksum(String table) throws SQLException {
    return number("SELECT sum(hashtext(whole::text)) FROM " + table + " AS whole");
  }

  @Override
  public void close() throws SQLException {
    try (storage) {
      client.close();
    }
  }
}
