package dev.granary.spi;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigOrigin;
import com.typesafe.config.ConfigValue;
import dev.granary.error.BadConfigurationException;
import dev.granary.internal.Names;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;

/** Reads typed settings, with errors that give the file and line. */
public final class Settings {
  private Settings() {}

  /** An absolute path. */
  public static Path path(Config config, String key) {
    String text = config.getString(key);
    if (text.isBlank()) {
      throw invalid(config, key, "Give a path.");
    }
    try {
      return Path.of(text).toAbsolutePath().normalize();
    } catch (InvalidPathException wrong) {
      throw invalid(config, key, "It is no valid path.");
    }
  }

  public static int integer(Config config, String key, int least, int most) {
    double value = config.getDouble(key);
    if (value < least || value > most || value != Math.rint(value)) {
      throw invalid(config, key, "Give a whole number from " + least + " to " + most + ".");
    }
    return (int) value;
  }

  /** A time-out, from a millisecond to a day. */
  public static Duration timeout(Config config, String key) {
    Duration value = config.getDuration(key);
    if (value.toMillis() < 1 || value.compareTo(Duration.ofDays(1)) > 0) {
      throw invalid(config, key, "Give a time from 1ms to 24h.");
    }
    return value;
  }

  /** The error for a setting's value; {@code advice} is a sentence that says what to do. */
  public static BadConfigurationException invalid(Config config, String key, String advice) {
    return new BadConfigurationException(
        "%s: Bad value for the setting %s. %s"
            .formatted(origin(config.getValue(key)), Names.quote(key), advice));
  }

  /** Where a value was written. */
  public static String origin(ConfigValue value) {
    return origin(value.origin());
  }

  public static String origin(ConfigOrigin origin) {
    if (origin.lineNumber() < 0) {
      return origin.description();
    }
    String file = origin.filename();
    return (file == null ? origin.withLineNumber(-1).description() : file)
        + ", line "
        + origin.lineNumber();
  }
}
