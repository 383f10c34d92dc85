package dev.granary.conformance;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import com.typesafe.config.Config;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.error.GranaryException;
import dev.granary.schema.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * A store in a folder of its own, which the tests of a topic hand on. A new database, with its cold
 * caches, costs more than most tests.
 */
final class OpenStore implements AutoCloseable {
  final Config config;
  final Storage storage;
  private final BackendFixture fixture;
  private final Path folder;

  OpenStore(BackendFixture fixture) throws IOException {
    this.fixture = fixture;
    this.folder = Files.createTempDirectory("granary-topic");
    this.config = fixture.newStore(folder.resolve("the store"));
    this.storage = Granary.open(config);
  }

  /** Drops all that a test has made. Returns false if the store is then not as good as new. */
  boolean empty() {
    if (!fixture.reusesStores()) {
      return false;
    }
    try {
      storage.snapshots().list().forEach(snapshot -> storage.snapshots().drop(snapshot.name()));
      String[] tables =
          storage.metadata().tables().stream().map(Table::name).toArray(String[]::new);
      if (tables.length > 0) {
        storage.metadata().drop(tables);
      }
      return true;
    } catch (GranaryException closedOrStuck) {
      return false;
    }
  }

  @Override
  public void close() throws IOException {
    storage.close();
    fixture.discard(config);
    MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
  }
}
