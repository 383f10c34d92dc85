package dev.granary.rpc.internal.settings;

import com.typesafe.config.Config;
import dev.granary.internal.Limits;
import dev.granary.internal.Names;
import dev.granary.spi.Settings;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import dev.granary.sql.internal.process.UserCache;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.Optional;

/** The checked settings below {@code metadata-rpc}; {@code reference.conf} explains them. */
public record RpcSettings(
    PostgresSettings postgres,
    String schema,
    Optional<Address> serviceAddress,
    Optional<String> key,
    Path keyFile,
    int passwordIterations,
    int roleConnections,
    int rolePools,
    Duration statementTimeout,
    Http http,
    Sizes sizes) {
  public static final String BACKEND = "metadata-rpc";
  public static final int KEY_BYTES = 32;
  private static final String AT = BACKEND + ".";

  /** Where and how the service listens. */
  public record Http(
      String host,
      int port,
      Optional<Path> keystore,
      Optional<String> password,
      int threads,
      Duration stopTimeout) {
    @Override
    public String toString() {
      return host + ":" + port;
    }
  }

  /** The limits of requests and replies. */
  public record Sizes(int body, int batch, int nesting, int reply, int download) {}

  public static RpcSettings read(Config config) {
    String schema = config.getString(AT + "schema");
    if (!Names.isValid(schema) || schema.matches("(?s)_granary.*|pg_.*|information_schema")) {
      throw Settings.invalid(
          config,
          AT + "schema",
          "Give a name of up to 63 bytes that is not Granary's or PostgreSQL's own.");
    }
    Optional<String> key = text(config, "key");
    if (key.isPresent() && !isKey(key.get())) {
      throw Settings.invalid(
          config,
          AT + "key",
          "Give 32 random bytes in base64, as `openssl rand -base64 32` prints them.");
    }
    return new RpcSettings(
        PostgresSettings.read(config),
        schema,
        text(config, "service-url")
            .map(
                url ->
                    Address.parse(url)
                        .orElseThrow(
                            () ->
                                Settings.invalid(
                                    config,
                                    AT + "service-url",
                                    "Give a URL such as"
                                        + " \"postgresql://user:password@host:5432/database\"."))),
        key,
        path(config, "key-file")
            .orElseGet(() -> UserCache.home().resolve(".config/granary/rpc.key")),
        Settings.integer(config, AT + "password-iterations", 1_000, 100_000_000),
        Settings.integer(config, AT + "role-connections", 2, 1_000),
        Settings.integer(config, AT + "role-pools", 1, 10_000),
        Settings.timeout(config, AT + "statement-timeout"),
        new Http(
            config.getString(AT + "host"),
            Settings.integer(config, AT + "port", 0, 65_535),
            path(config, "tls-keystore"),
            text(config, "tls-password"),
            Settings.integer(config, AT + "threads", 1, 1_000),
            Settings.timeout(config, AT + "stop-timeout")),
        new Sizes(
            bytes(config, "max-body"),
            Settings.integer(config, AT + "max-batch", 1, 100_000),
            Settings.integer(config, AT + "max-nesting", 8, Limits.JSON_DEPTH),
            bytes(config, "max-reply"),
            bytes(config, "max-download")));
  }

  public static boolean isKey(String text) {
    try {
      return Base64.getDecoder().decode(text).length == KEY_BYTES;
    } catch (IllegalArgumentException notBase64) {
      return false;
    }
  }

  /** Leaves out the secrets. */
  @Override
  public String toString() {
    return BACKEND + " on the schema " + Names.quote(schema);
  }

  private static Optional<String> text(Config config, String key) {
    return config.hasPath(AT + key) ? Optional.of(config.getString(AT + key)) : Optional.empty();
  }

  private static Optional<Path> path(Config config, String key) {
    return text(config, key).map(given -> Settings.path(config, AT + key));
  }

  private static int bytes(Config config, String key) {
    long bytes = config.getBytes(AT + key);
    if (bytes < 1 << 10 || bytes > 1 << 30) {
      throw Settings.invalid(config, AT + key, "Give a size from 1KiB to 1GiB.");
    }
    return (int) bytes;
  }
}
