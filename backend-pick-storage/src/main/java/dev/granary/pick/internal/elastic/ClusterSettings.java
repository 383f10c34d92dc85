package dev.granary.pick.internal.elastic;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.typesafe.config.Config;
import dev.granary.spi.Settings;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The checked section {@code elasticsearch}.
 *
 * @param authorization the value of that HTTP header
 */
public record ClusterSettings(
    List<URI> hosts,
    Optional<String> authorization,
    Optional<Path> caFile,
    String prefix,
    int shards,
    OptionalInt replicas,
    String analyzer,
    Duration timeout) {
  public static final String SECTION = "elasticsearch";

  private static final String HOSTS = "elasticsearch.hosts";
  private static final String API_KEY = "elasticsearch.api-key";
  private static final String USER = "elasticsearch.user";
  private static final String PASSWORD = "elasticsearch.password";
  private static final String CA_FILE = "elasticsearch.ca-file";
  private static final String PREFIX = "elasticsearch.index-prefix";
  private static final String REPLICAS = "elasticsearch.replicas";

  /** Reads what is below {@code granary}. */
  public static ClusterSettings read(Config config) {
    String prefix = config.getString(PREFIX);
    if (!prefix.matches("[a-z0-9][a-z0-9_.-]{0,99}")) {
      throw Settings.invalid(
          config,
          PREFIX,
          "Give up to 100 lower-case letters, digits, dots, - and _, starting with a letter or"
              + " digit.");
    }
    return new ClusterSettings(
        hosts(config),
        authorization(config),
        config.hasPath(CA_FILE) ? Optional.of(Settings.path(config, CA_FILE)) : Optional.empty(),
        prefix,
        Settings.integer(config, "elasticsearch.shards", 1, 1_024),
        config.hasPath(REPLICAS)
            ? OptionalInt.of(Settings.integer(config, REPLICAS, 0, 100))
            : OptionalInt.empty(),
        config.getString("elasticsearch.analyzer"),
        Settings.timeout(config, "elasticsearch.timeout"));
  }

  /** Describes the cluster without its login. */
  @Override
  public String toString() {
    return hosts.stream().map(URI::toString).collect(joining(", "));
  }

  private static List<URI> hosts(Config config) {
    // One text serves too, as an environment variable or --set gives it.
    List<String> given =
        config.getAnyRef(HOSTS) instanceof String text
            ? Stream.of(text.split(",", -1))
                .map(String::strip)
                .filter(host -> !host.isEmpty())
                .toList()
            : config.getStringList(HOSTS);
    List<URI> hosts = given.stream().map(host -> host(config, host)).toList();
    if (hosts.stream().map(URI::getPath).distinct().count() > 1) {
      throw Settings.invalid(config, HOSTS, "Give all hosts the same path.");
    }
    return hosts;
  }

  private static URI host(Config config, String text) {
    URI host;
    try {
      host = new URI((text.contains("://") ? text : "http://" + text).replaceAll("/+$", ""));
    } catch (URISyntaxException malformed) {
      host = URI.create("");
    }
    if (host.getRawUserInfo() != null) {
      throw Settings.invalid(
          config, HOSTS, "Put the login in elasticsearch.user and elasticsearch.password.");
    }
    if (host.getHost() == null
        || host.getPort() > 65_535
        || host.getQuery() != null
        || !Set.of("http", "https").contains(host.getScheme())) {
      throw Settings.invalid(config, HOSTS, "Give URLs such as \"https://search-1:9200\".");
    }
    return host;
  }

  private static Optional<String> authorization(Config config) {
    if (config.hasPath(USER) != config.hasPath(PASSWORD)) {
      throw Settings.invalid(
          config,
          config.hasPath(USER) ? USER : PASSWORD,
          "Set both elasticsearch.user and elasticsearch.password.");
    }
    if (config.hasPath(API_KEY)) {
      if (config.hasPath(USER) || !config.getString(API_KEY).matches("[A-Za-z0-9+/=_-]+")) {
        throw Settings.invalid(
            config, API_KEY, "Give the key in its encoded form, and no user beside it.");
      }
      return Optional.of("ApiKey " + config.getString(API_KEY));
    }
    return config.hasPath(USER)
        ? Optional.of(
            "Basic "
                + Base64.getEncoder()
                    .encodeToString(
                        (config.getString(USER) + ":" + config.getString(PASSWORD))
                            .getBytes(UTF_8)))
        : Optional.empty();
  }
}
