package dev.granary.internal.config;

import static dev.granary.internal.Names.quote;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigObject;
import com.typesafe.config.ConfigUtil;
import com.typesafe.config.ConfigValue;
import com.typesafe.config.ConfigValueFactory;
import com.typesafe.config.ConfigValueType;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.internal.ClassPath;
import dev.granary.internal.Names;
import dev.granary.internal.record.RecordMapping;
import dev.granary.spi.BackendProvider;
import dev.granary.spi.Settings;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** The {@code granary} block of a configuration, checked against the reference files. */
public final class GranaryConfig {
  public static final String MAIN_STORE = "default";

  private static final String ROOT = "granary";
  private static final String STORES = "stores";
  private static final String DATA_DIR = "data-dir";

  /** A store's name becomes a folder's. */
  private static final Pattern STORE_NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9_-]{0,62}");

  private static final String UNMERGED =
      "If the jars were packed into one, it must merge their reference.conf files and their"
          + " META-INF/services.";

  private final List<BackendProvider> providers = Backends.load();
  private final Config defaults = ClassPath.reference();
  private final List<StoreConfig> stores = new ArrayList<>();
  private final Map<Path, String> storeByFolder = new HashMap<>();

  private GranaryConfig() {}

  public static Config application() {
    return translated(() -> ConfigFactory.load(ClassPath.application()));
  }

  public static Config parse(Path file) {
    Config config = parseAny(file);
    if (!config.isEmpty() && !config.root().containsKey(ROOT)) {
      throw new BadConfigurationException(
          file + " has no granary block. Put Granary's settings inside granary { }.");
    }
    return config;
  }

  /** Any file of HOCON, whatever its keys. */
  public static Config parseAny(Path file) {
    if (!Files.isRegularFile(file)) {
      throw new BadConfigurationException(
          "The configuration file "
              + file
              + (Files.exists(file) ? " is a folder or a pipe." : " does not exist."));
    }
    try {
      return translated(() -> HoconFile.parse(file));
    } catch (BadInputException | InvalidPathException unreadable) {
      throw new BadConfigurationException(String.valueOf(unreadable.getMessage()), unreadable);
    } catch (StackOverflowError deep) {
      throw new BadConfigurationException(file + " nests its blocks or lists too deeply.");
    }
  }

  public static GranaryConfig check(Config config) {
    return translated(() -> new GranaryConfig().read(config));
  }

  public List<StoreConfig> stores() {
    return List.copyOf(stores);
  }

  public StoreConfig store(String name) {
    for (StoreConfig store : stores) {
      if (store.name().equals(name)) {
        return store;
      }
    }
    throw new BadConfigurationException(
        "There is no store %s in granary.stores. %s"
            .formatted(
                quote(name), Names.suggest(name, stores.stream().map(StoreConfig::name).toList())));
  }

  private GranaryConfig read(Config config) {
    if (!defaults.hasPath(ROOT + "." + STORES)) {
      throw new BadConfigurationException(
          "Granary's reference.conf is not on the class path. " + UNMERGED);
    }
    Config reference = defaults.resolve().getConfig(ROOT);
    Config main = config.withFallback(defaults).resolve().getConfig(ROOT);
    checkKeys(main.root(), reference.root(), ROOT);
    add(MAIN_STORE, main);
    Config storeReference = reference.withoutPath(STORES);
    ConfigObject named = main.getObject(STORES);
    for (String name : new TreeSet<>(named.keySet())) {
      String path = ConfigUtil.joinPath(STORES, name);
      if (!STORE_NAME.matcher(name).matches() || name.equals(MAIN_STORE)) {
        throw Settings.invalid(
            main,
            path,
            "A store's name has letters, digits, - and _, and is not " + quote(MAIN_STORE) + ".");
      }
      Config own = main.getConfig(path);
      checkKeys(own.root(), storeReference.root(), ROOT + "." + path);
      Path folder = Settings.path(main, DATA_DIR).resolve(STORES).resolve(name);
      add(
          name,
          own.withFallback(
              storeReference.withValue(
                  DATA_DIR, ConfigValueFactory.fromAnyRef(folder.toString()))));
    }
    return this;
  }

  private void add(String name, Config config) {
    String other = storeByFolder.put(Settings.path(config, DATA_DIR), name);
    if (other != null) {
      throw Settings.invalid(
          config, DATA_DIR, "Store " + quote(other) + " uses that folder. Give each its own.");
    }
    BackendProvider provider = provider(config);
    try {
      stores.add(
          new StoreConfig(
              name,
              provider,
              provider.module(config),
              TransactionSettings.read(config),
              RecordMapping.read(config),
              SlowCalls.read(config)));
    } catch (ConfigException.Null unset) {
      throw unset;
    } catch (ConfigException.Missing lost) {
      throw new BadConfigurationException(lost.getMessage() + ". " + UNMERGED, lost);
    }
  }

  private BackendProvider provider(Config config) {
    String backend = config.getString("backend");
    List<BackendProvider> found =
        providers.stream().filter(provider -> provider.name().equals(backend)).toList();
    if (found.size() > 1) {
      throw Settings.invalid(
          config,
          "backend",
          "Two jars on the class path offer " + quote(backend) + ". Remove one.");
    }
    if (found.isEmpty()) {
      throw Settings.invalid(
          config,
          "backend",
          "No backend %s is on the class path. %s"
              .formatted(
                  quote(backend),
                  config.root().get(backend) instanceof ConfigObject
                      ? UNMERGED
                      : Names.suggest(
                          backend, providers.stream().map(BackendProvider::name).toList())));
    }
    return found.get(0);
  }

  private static void checkKeys(ConfigObject given, ConfigObject reference, String path) {
    for (Map.Entry<String, ConfigValue> entry : given.entrySet()) {
      String place = path + "." + entry.getKey();
      ConfigValue value = entry.getValue();
      ConfigValue expected = reference.get(entry.getKey());
      if (expected == null) {
        throw new BadConfigurationException(
            "%s: Unknown setting %s. %s"
                .formatted(
                    Settings.origin(value),
                    quote(place),
                    Names.suggest(entry.getKey(), reference.keySet())));
      }
      boolean wantsBlock = expected.valueType() == ConfigValueType.OBJECT;
      if (wantsBlock != (value.valueType() == ConfigValueType.OBJECT)) {
        throw new BadConfigurationException(
            "%s: The setting %s takes %s."
                .formatted(
                    Settings.origin(value),
                    quote(place),
                    wantsBlock ? "a block in braces" : "a value, not a block"));
      }
      if (expected instanceof ConfigObject block && !block.isEmpty()) {
        checkKeys((ConfigObject) value, block, place);
      }
    }
  }

  private static <T> T translated(Supplier<T> work) {
    try {
      return work.get();
    } catch (ConfigException.Parse syntax) {
      // The parser quotes the text around the fault, which may be a password.
      throw new BadConfigurationException(
          (syntax instanceof ConfigException.UnresolvedSubstitution || syntax.origin() == null)
              ? String.valueOf(syntax.getMessage())
              : Settings.origin(syntax.origin())
                  + ": Not valid HOCON. Close each brace and quote, and put double quotes around a"
                  + " value that has characters such as : \\ @ or #.");
    } catch (ConfigException failure) {
      throw new BadConfigurationException(String.valueOf(failure.getMessage()), failure);
    }
  }
}
