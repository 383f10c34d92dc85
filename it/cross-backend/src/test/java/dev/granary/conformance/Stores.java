package dev.granary.conformance;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.google.inject.Module;
import com.typesafe.config.Config;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.fixtures.PostgresFixture;
import dev.granary.fixtures.SqliteFixture;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Opens new stores of any backend for one test, and discards them after it. */
final class Stores implements AfterEachCallback {
  static final List<String> BACKENDS =
      List.of("sqlite-split", "versioned", "pick-storage", "temporal", "metadata-rpc");

  private final Deque<Runnable> closing = new ArrayDeque<>();
  private int made;

  Config place(String backend, Path folder) {
    BackendFixture fixture =
        backend.equals("sqlite-split") ? SqliteFixture.INSTANCE : new PostgresFixture(backend);
    Config config = fixture.newStore(folder.resolve("store " + made++));
    closing.push(() -> fixture.discard(config));
    return config;
  }

  Storage open(String backend, Path folder, Module... modules) {
    Storage storage = Granary.open(place(backend, folder), modules);
    closing.push(storage::close);
    return storage;
  }

  @Override
  public void afterEach(ExtensionContext context) {
    closing.forEach(Runnable::run);
  }

  static List<String> backends() {
    return BACKENDS;
  }

  static Path publicData(String path) {
    String data = System.getProperty("granary.test.data", "");
    assumeTrue(!data.isEmpty(), "granary.test.data is not set");
    return Path.of(data, path);
  }
}
