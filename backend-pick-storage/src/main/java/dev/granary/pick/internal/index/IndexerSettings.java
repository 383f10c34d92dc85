package dev.granary.pick.internal.index;

import com.typesafe.config.Config;
import dev.granary.spi.Settings;
import java.time.Duration;

/** The checked section {@code pick-storage.indexer}. */
public record IndexerSettings(boolean background, Duration poll, int batch, int attempts) {
  /** Reads what is below {@code granary}. */
  public static IndexerSettings read(Config config) {
    return new IndexerSettings(
        config.getBoolean("pick-storage.indexer.background"),
        Settings.timeout(config, "pick-storage.indexer.poll"),
        Settings.integer(config, "pick-storage.indexer.batch", 1, 50_000),
        Settings.integer(config, "pick-storage.indexer.attempts", 1, 1_000));
  }
}
