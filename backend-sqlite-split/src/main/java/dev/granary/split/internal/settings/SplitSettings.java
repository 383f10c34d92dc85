package dev.granary.split.internal.settings;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigUtil;
import dev.granary.error.BadInputException;
import dev.granary.spi.Settings;
import dev.granary.split.Placement;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;

/**
 * One store's checked settings.
 *
 * @param marks placements by table name, for a release that is built
 */
public record SplitSettings(
    Path dataDir,
    int connections,
    Duration lockTimeout,
    boolean checksRelease,
    Map<String, Placement> marks) {
  private static final int MAX_CONNECTIONS = 1_000;

  /** Reads what is below {@code granary}. */
  public static SplitSettings read(Config config) {
    Map<String, Placement> marks = new TreeMap<>();
    for (String table : config.getObject("sqlite-split.tables").keySet()) {
      String key = ConfigUtil.joinPath("sqlite-split", "tables", table);
      try {
        marks.put(table, Placement.of(config.getString(key)));
      } catch (BadInputException unknown) {
        throw Settings.invalid(config, key, String.valueOf(unknown.getMessage()));
      }
    }
    return new SplitSettings(
        Settings.path(config, "data-dir"),
        Settings.integer(config, "sqlite-split.connections", 1, MAX_CONNECTIONS),
        Settings.timeout(config, "sqlite-split.lock-timeout"),
        config.getBoolean("sqlite-split.check-release"),
        marks);
  }
}
