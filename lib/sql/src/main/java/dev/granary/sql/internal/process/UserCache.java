package dev.granary.sql.internal.process;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Where the programs of servers are unpacked, once for each user of the machine. */
public final class UserCache {
  private UserCache() {}

  /**
   * Granary's folder in the user's cache or, if that cannot be written, {@code spare}. It exists.
   */
  public static Path folder(Path spare) throws IOException {
    String named = System.getenv("XDG_CACHE_HOME");
    Path cache = named == null || named.isBlank() ? home().resolve(".cache") : Path.of(named);
    try {
      if (cache.isAbsolute()
          && Files.isWritable(Files.createDirectories(cache.resolve("granary")))) {
        return cache.resolve("granary");
      }
    } catch (IOException noCache) {
      // The spare folder serves.
    }
    return Files.createDirectories(spare);
  }

  /** What a shell means by {@code ~}. Java's own property ignores {@code HOME}. */
  public static Path home() {
    String named = System.getenv("HOME");
    return Path.of(named == null || named.isBlank() ? System.getProperty("user.home") : named);
  }
}
