package dev.granary.conformance;

import com.typesafe.config.Config;
import dev.granary.Storage;
import dev.granary.spi.StoreFormat;
import java.io.IOException;
import java.nio.file.Path;

/**
 * What the suite needs to know about a backend. The defaults suit one that keeps a store in its
 * {@code data-dir}; one whose stores live on a server overrides them.
 */
@FunctionalInterface
public interface BackendFixture {
  /**
   * The configuration, with its {@code granary} block, of a store that nothing has used. It is also
   * handed to child processes, so it must be complete in itself.
   *
   * @param folder a path that does not exist yet and is deleted after the test
   */
  Config newStore(Path folder);

  /**
   * As {@link #newStore}, for tests of the first opening. Override it if that method saves time by
   * copying a store that has been opened.
   */
  default Config emptyPlace(Path folder) {
    return newStore(folder);
  }

  /**
   * Whether a store whose tables and snapshots have been dropped is as good as new, down to its key
   * counters. The tests of a topic then hand it on, which saves time on a server.
   */
  default boolean reusesStores() {
    return false;
  }

  /** Checks what only this backend can check, on the store that a test has used and left open. */
  default void examine(Storage storage) {}

  /** Frees what {@link #newStore} took outside its folder. The store is closed. */
  default void discard(Config store) {}

  /** The format that a closed store records. */
  default StoreFormat recordedFormat(Config store) throws IOException {
    return DataFolder.of(store).format();
  }

  /** Makes a closed store record another format, as if other software had written it. */
  default void recordFormat(Config store, StoreFormat format) throws IOException {
    DataFolder.of(store).mark(format);
  }

  /** A value that stays equal for as long as nothing is written to a closed store. */
  default Object fingerprint(Config store) throws IOException {
    return DataFolder.of(store).hashes();
  }
}
