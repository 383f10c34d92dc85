package dev.granary.cli.internal.invocation;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigParseOptions;
import com.typesafe.config.ConfigUtil;
import com.typesafe.config.ConfigValue;
import com.typesafe.config.ConfigValueFactory;
import dev.granary.Granary;
import dev.granary.internal.ClassPath;
import dev.granary.internal.config.GranaryConfig;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The configuration of one call: the options, over the file, over the defaults. */
public final class Configuration {
  private static final String DEFAULT_FILE = "granary.conf";
  private static final String DATA_DIR = "granary.data-dir";

  private final GlobalOptions options;
  private final Path directory;
  private final @Nullable String backend;

  /** {@code backend} is the one that the call names or implies, if any. */
  Configuration(GlobalOptions options, Path directory, @Nullable String backend) {
    this.options = options;
    this.directory = directory;
    this.backend = backend;
  }

  /** The file that is read, or that {@code init} writes. */
  public Path file() {
    return options.config == null ? directory.resolve(DEFAULT_FILE) : options.config;
  }

  /** Everything but the defaults. */
  public Config read() {
    boolean hasFile = options.config != null || Files.exists(file());
    Config given = hasFile ? settings().withFallback(GranaryConfig.parse(file())) : settings();
    if (backend != null && !isMainStore()) {
      // Setting its backend would bring a mistyped store into being.
      GranaryConfig.check(given).store(options.store);
    }
    return shorthands().withFallback(given);
  }

  /** What the options alone set. */
  public Config overrides() {
    return shorthands().withFallback(settings());
  }

  /** Every module's defaults, with their comments. */
  public static Config defaults() {
    return ClassPath.reference();
  }

  /** The chosen store's backend, in a configuration that has been checked. */
  public String backend(Config config) {
    Config all = config.withFallback(defaults()).resolve();
    String key = storeKey("backend");
    return all.hasPath(key)
        ? all.getString(key)
        : defaults().resolve().getString("granary.backend");
  }

  /** Whether the chosen store's backend keeps its tables in PostgreSQL. */
  public boolean usesPostgres(Config config) {
    String chosen = backend(config);
    return Granary.backends().stream()
        .anyMatch(
            provider ->
                provider.name().equals(chosen)
                    && provider.sharedSections().contains(PostgresSettings.SECTION));
  }

  /**
   * Whether the chosen store is in a PostgreSQL of the user's, in a configuration that has been
   * checked.
   */
  boolean isOnServer(Config config) {
    return usesPostgres(config)
        && config.withFallback(defaults()).resolve().hasPath(storeKey("postgres") + ".url");
  }

  /**
   * The chosen store's server or folder, and its backend's settings, which may say where in that it
   * is.
   */
  List<Object> place(Config config) {
    Config all = config.withFallback(defaults()).resolve();
    String section = storeKey(backend(config));
    return List.of(
        isOnServer(config)
            ? all.getString(storeKey("postgres") + ".url")
            : folder(config).toAbsolutePath().normalize(),
        all.hasPath(section) ? all.getValue(section).unwrapped() : "");
  }

  /**
   * A call would end in the middle of its background work, so it indexes only what it waits for.
   */
  Config forOneCall(Config config) {
    return backend(config).equals("pick-storage")
        ? config.withValue(
            storeKey("pick-storage") + ".indexer.background", ConfigValueFactory.fromAnyRef(false))
        : config;
  }

  /** The chosen store's folder, in a configuration that has been checked. */
  Path folder(Config config) {
    Config all = config.withFallback(defaults()).resolve();
    String key = storeKey("data-dir");
    return all.hasPath(key)
        ? Path.of(all.getString(key))
        : Path.of(all.getString(DATA_DIR), "stores", options.store);
  }

  private boolean isMainStore() {
    return options.store.equals(GranaryConfig.MAIN_STORE);
  }

  private String storeKey(String key) {
    return isMainStore()
        ? ConfigUtil.joinPath("granary", key)
        : ConfigUtil.joinPath("granary", "stores", options.store, key);
  }

  private Config shorthands() {
    Config config = ConfigFactory.empty();
    if (options.data != null) {
      config =
          config.withValue(
              DATA_DIR, ConfigValueFactory.fromAnyRef(options.data.toString(), "--data"));
    }
    return backend == null
        ? config
        : config.withValue(
            storeKey("backend"), ConfigValueFactory.fromAnyRef(backend, "--backend"));
  }

  private Config settings() {
    Config config = ConfigFactory.empty();
    for (String setting : options.settings) {
      config = setting(setting).withFallback(config);
    }
    return config;
  }

  /** A value is taken as typed unless it is a HOCON list, block, quoted string or null. */
  private static Config setting(String setting) {
    int equals = setting.indexOf('=');
    if (equals <= 0) {
      throw new WrongCall("--set takes KEY=VALUE, such as --set data-dir=store.");
    }
    String key = setting.substring(0, equals).strip();
    String value = setting.substring(equals + 1);
    try {
      ConfigValue parsed =
          value.matches("(?s)[\\[{\"].*|null")
              ? ConfigFactory.parseString(
                      "value = " + value,
                      ConfigParseOptions.defaults().setOriginDescription("--set"))
                  .root()
                  .get("value")
              : ConfigValueFactory.fromAnyRef(value, "--set");
      return ConfigFactory.parseMap(Map.of("granary." + key, requireNonNull(parsed)), "--set");
    } catch (ConfigException malformed) {
      // The parser's message would quote the value, which may be a password.
      throw new WrongCall("--set " + quote(key) + ": The key or its value is not valid HOCON.");
    }
  }
}
