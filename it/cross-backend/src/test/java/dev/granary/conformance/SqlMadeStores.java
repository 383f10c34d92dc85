package dev.granary.conformance;

import com.typesafe.config.Config;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.fixtures.PostgresFixture;
import dev.granary.fixtures.SqliteFixture;
import dev.granary.sql.PlainSql;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** Opens stores whose tables a script has made, and closes them after the test. */
abstract class SqlMadeStores {
  @TempDir Path folder;
  private final Deque<Runnable> closing = new ArrayDeque<>();

  static List<String> withPostgresTables() {
    return List.of("versioned", "temporal", "metadata-rpc");
  }

  static List<String> withRealTables() {
    return List.of("sqlite-split", "versioned", "temporal", "metadata-rpc");
  }

  static List<String> backends() {
    return List.of("sqlite-split", "versioned", "pick-storage", "temporal", "metadata-rpc");
  }

  @AfterEach
  void close() {
    closing.forEach(Runnable::run);
  }

  Storage open(String backend, String script) {
    BackendFixture fixture =
        backend.equals("sqlite-split") ? SqliteFixture.INSTANCE : new PostgresFixture(backend);
    Config config = fixture.newStore(folder.resolve("store " + closing.size()));
    closing.push(() -> fixture.discard(config));
    Storage storage = Granary.open(config);
    closing.push(storage::close);
    if (!script.isEmpty()) {
      storage.extension(PlainSql.class).run(script);
    }
    return storage;
  }

  static List<Row> query(PlainSql sql, String statement) {
    List<Row> found = new ArrayList<>();
    sql.run(statement, (columns, rows) -> rows.forEach(found::add));
    return found;
  }
}
