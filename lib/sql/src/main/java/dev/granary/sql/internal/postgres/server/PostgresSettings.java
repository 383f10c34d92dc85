package dev.granary.sql.internal.postgres.server;

import com.typesafe.config.Config;
import dev.granary.spi.Settings;
import java.net.URL;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * One store's checked settings.
 *
 * @param address absent for the embedded server
 */
public record PostgresSettings(
    Optional<Address> address,
    Path dataDir,
    Optional<Path> binaries,
    int connections,
    Duration lockTimeout,
    Duration silenceTimeout) {
  public static final String SECTION = "postgres";

  private static final int MAX_CONNECTIONS = 1_000;
  private static final String URL = "postgres.url";
  private static final String USER = "postgres.user";
  private static final String PASSWORD = "postgres.password";
  private static final String BINARIES = "postgres.binaries";

  /** Reads what is below {@code granary}. */
  public static PostgresSettings read(Config config) {
    return new PostgresSettings(
        address(config),
        Settings.path(config, "data-dir"),
        config.hasPath(BINARIES) ? Optional.of(Settings.path(config, BINARIES)) : Optional.empty(),
        Settings.integer(config, "postgres.connections", 2, MAX_CONNECTIONS),
        Settings.timeout(config, "postgres.lock-timeout"),
        Settings.timeout(config, "postgres.silence-timeout"));
  }

  /** The same settings for a pool of another size. */
  public PostgresSettings withConnections(int size) {
    return new PostgresSettings(address, dataDir, binaries, size, lockTimeout, silenceTimeout);
  }

  /** The same settings for another server. */
  public PostgresSettings at(Address other) {
    return new PostgresSettings(
        Optional.of(other), dataDir, binaries, connections, lockTimeout, silenceTimeout);
  }

  /** The same settings for the embedded server of another data folder. */
  public PostgresSettings at(Path otherDataDir) {
    return new PostgresSettings(
        Optional.empty(), otherDataDir, Optional.empty(), connections, lockTimeout, silenceTimeout);
  }

  private static Optional<Address> address(Config config) {
    if (!config.hasPath(URL)) {
      for (String key : List.of(USER, PASSWORD)) {
        if (config.hasPath(key)) {
          throw Settings.invalid(
              config, key, "Set postgres.url too. The embedded server makes its own login.");
        }
      }
      return Optional.empty();
    }
    Address address =
        Address.parse(config.getString(URL))
            .orElseThrow(
                () ->
                    Settings.invalid(
                        config, URL, "Give a URL such as \"postgresql://host:5432/database\"."));
    return Optional.of(
        address.withLogin(
            config.hasPath(USER) ? config.getString(USER) : address.user(),
            config.hasPath(PASSWORD) ? config.getString(PASSWORD) : address.password()));
  }
}
