package dev.granary.junit;

import com.typesafe.config.Config;
import dev.granary.Storage;

/** One test's store, from {@link CleanStores}. */
public final class CleanStore implements AutoCloseable {
  private final Config config;
  private final Storage storage;
  private final Runnable discard;

  CleanStore(Config config, Storage storage, Runnable discard) {
    this.config = config;
    this.storage = storage;
    this.discard = discard;
  }

  /** The settings that open the same store. */
  public Config config() {
    return config;
  }

  public Storage storage() {
    return storage;
  }

  @Override
  public void close() {
    try {
      storage.close();
    } finally {
      discard.run();
    }
  }
}
