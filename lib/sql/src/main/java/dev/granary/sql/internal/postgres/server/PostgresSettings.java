package dev.granary.sql.internal.postgres.server;

import com.typesafe.config.Config;
import dev.granary.spi.Settings;
import java.net.URL;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import javax.sql.DataSource;

/**
 * One store's checked settings.
 *
 * @param address absent for the embedded server
 * @param direct a way to the same database that passes no pooler
 * @param supplied the application's own connections, which then serve in place of a pool
 */
public record PostgresSettings(
    Optional<Address> address,
    Path dataDir,
    Optional<Path> binaries,
    int connections,
    Duration lockTimeout,
    Duration silenceTimeout,
    Optional<Address> direct,
    Replication replication,
    Optional<DataSource> supplied) {
  public static final String SECTION = "postgres";
  private static final int MAX_CONNECTIONS = 1_000;
  private static final String URL = "postgres.url";
  private static final String DIRECT_URL = "postgres.direct-url";
  private static final String REPLICAS = "postgres.replicas";
  private static final String USER = "postgres.user";
  private static final String PASSWORD = "postgres.password";
  private static final String BINARIES = "postgres.binaries";

  /**
   * The streaming replicas that may answer reads.
   *
   * @param lag how far behind a read that allows stale rows may be
   * @param timeout how long a replica has to say how far it is
   */
  public record Replication(List<Address> replicas, Duration lag, Duration timeout) {
    private static final Replication NONE =
        new Replication(List.of(), Duration.ZERO, Duration.ZERO);
  }

  /** Reads what is below {@code granary}. */
  public static PostgresSettings read(Config config) {
    Optional<Address> address = address(config);
    return new PostgresSettings(
        address,
        Settings.path(config, "data-dir"),
        config.hasPath(BINARIES) ? Optional.of(Settings.path(config, BINARIES)) : Optional.empty(),
        Settings.integer(config, "postgres.connections", 2, MAX_CONNECTIONS),
        Settings.timeout(config, "postgres.lock-timeout"),
        Settings.timeout(config, "postgres.silence-timeout"),
        config.hasPath(DIRECT_URL)
            ? Optional.of(beside(address, parse(config, DIRECT_URL, config.getString(DIRECT_URL))))
            : Optional.empty(),
        new Replication(
            config.getStringList(REPLICAS).stream()
                .map(url -> beside(address, parse(config, REPLICAS, url)))
                .toList(),
            Settings.timeout(config, "postgres.replica-lag"),
            Settings.timeout(config, "postgres.replica-timeout")),
        Optional.empty());
  }

  /** The same settings for a pool of another size. */
  public PostgresSettings withConnections(int size) {
    return new PostgresSettings(
        address,
        dataDir,
        binaries,
        size,
        lockTimeout,
        silenceTimeout,
        direct,
        replication,
        supplied);
  }

  public PostgresSettings withSupplied(Optional<DataSource> source) {
    return new PostgresSettings(
        address,
        dataDir,
        binaries,
        connections,
        lockTimeout,
        silenceTimeout,
        direct,
        replication,
        source);
  }

  /** The same settings for another server. */
  public PostgresSettings at(Address other) {
    return elsewhere(Optional.of(other), dataDir);
  }

  /** The same settings for the embedded server of another data folder. */
  public PostgresSettings at(Path otherDataDir) {
    return elsewhere(Optional.empty(), otherDataDir);
  }

  private PostgresSettings elsewhere(Optional<Address> other, Path folder) {
    return new PostgresSettings(
        other,
        folder,
        other.isPresent() ? binaries : Optional.empty(),
        connections,
        lockTimeout,
        silenceTimeout,
        Optional.empty(),
        Replication.NONE,
        Optional.empty());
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
    Address address = parse(config, URL, config.getString(URL));
    return Optional.of(
        address.withLogin(
            config.hasPath(USER) ? config.getString(USER) : address.user(),
            config.hasPath(PASSWORD) ? config.getString(PASSWORD) : address.password()));
  }

  private static Address parse(Config config, String key, String url) {
    return Address.parse(url)
        .orElseThrow(
            () ->
                Settings.invalid(
                    config, key, "Give a URL such as \"postgresql://host:5432/database\"."));
  }

  /** Another way to the database has the main one's login, unless it gives its own. */
  private static Address beside(Optional<Address> main, Address other) {
    return main.filter(
            known ->
                other.user() == null
                    || (other.user().equals(known.user()) && other.password() == null))
        .map(known -> other.withLogin(known.user(), known.password()))
        .orElse(other);
  }
}
