package dev.granary.spring.internal.boot;

import com.google.common.collect.Streams;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigObject;
import com.typesafe.config.ConfigUtil;
import com.typesafe.config.ConfigValue;
import com.typesafe.config.ConfigValueFactory;
import com.typesafe.config.ConfigValueType;
import dev.granary.Granary;
import dev.granary.spi.BackendProvider;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.boot.context.properties.source.UnboundElementsSourceFilter;
import org.springframework.core.env.Environment;

/** The {@code granary.*} properties as Granary's configuration. */
public final class EnvironmentSettings {
  private static final ConfigurationPropertyName ROOT = ConfigurationPropertyName.of("granary");
  private static final ConfigurationPropertyName STORES = ROOT.append("stores");

  /** Where Spring's conventions differ from Granary's defaults. */
  static final Config CONVENTIONS =
      ConfigFactory.parseString(
          "transactions.isolation = read-committed, records { naming = snake-case, timestamps ="
              + " truncate }");

  private final Environment environment;
  private final Binder binder;
  private final ConfigObject reference = reference();

  private EnvironmentSettings(Environment environment) {
    this.environment = environment;
    this.binder = Binder.get(environment);
  }

  /** The properties win over {@code application.conf}. */
  public static Config read(Environment environment) {
    EnvironmentSettings settings = new EnvironmentSettings(environment);
    Config all = settings.store(ROOT);
    for (String name : settings.names(STORES)) {
      all =
          all.withValue(
              ConfigUtil.joinPath("stores", name), settings.store(STORES.append(name)).root());
    }
    Config own =
        all.atKey("granary")
            .withFallback(ConfigFactory.defaultApplication())
            .resolve()
            .getConfig("granary");
    List<BackendProvider> backends = Granary.backends();
    Config defaults =
        CONVENTIONS.withValue(
            "backend",
            ConfigValueFactory.fromAnyRef(
                backends.size() == 1 ? backends.get(0).name() : "sqlite-split"));
    for (String name : storeNames(own.atKey("granary"))) {
      own = own.withFallback(defaults.atPath(ConfigUtil.joinPath("stores", name)));
    }
    return own.withFallback(defaults).atKey("granary");
  }

  static Set<String> storeNames(Config config) {
    return config.hasPath("granary.stores")
        ? new TreeSet<>(config.getObject("granary.stores").keySet())
        : Set.of();
  }

  static ConfigObject reference() {
    return ConfigFactory.parseResources(Granary.class.getClassLoader(), "reference.conf")
        .withOnlyPath("granary")
        .resolve()
        .getObject("granary")
        .withoutKey("stores");
  }

  private Config store(ConfigurationPropertyName prefix) {
    return ConfigValueFactory.fromMap(block(prefix, reference), "Spring's properties").toConfig();
  }

  private Map<String, Object> block(ConfigurationPropertyName prefix, ConfigObject known) {
    if (known.isEmpty()) {
      return binder
          .bind(prefix, Bindable.mapOf(String.class, String.class))
          .map(Map::<String, Object>copyOf)
          .orElseGet(Map::of);
    }
    Map<String, Object> values = new HashMap<>();
    known.forEach(
        (key, usual) ->
            value(prefix.append(key), usual).ifPresent(value -> values.put(key, value)));
    // Granary refuses these, and names the nearest key.
    unknown(prefix, known).forEach(key -> values.put(key, ""));
    return values;
  }

  private Optional<?> value(ConfigurationPropertyName name, ConfigValue usual) {
    if (usual instanceof ConfigObject inner) {
      return Optional.of(block(name, inner)).filter(found -> !found.isEmpty());
    }
    return Optional.ofNullable(
        usual.valueType() == ConfigValueType.LIST
            ? binder.bind(name, Bindable.listOf(String.class)).orElse(null)
            : binder.bind(name, Bindable.of(Object.class)).map(String::valueOf).orElse(null));
  }

  /** As in Spring itself, system properties and environment variables may have other uses. */
  private List<String> unknown(ConfigurationPropertyName prefix, ConfigObject known) {
    return below(prefix, new UnboundElementsSourceFilter()::apply)
        .filter(
            name ->
                !name.equals(STORES)
                    && known.keySet().stream().map(prefix::append).noneMatch(name::equals))
        .map(name -> name.getLastElement(ConfigurationPropertyName.Form.ORIGINAL))
        .toList();
  }

  private List<String> names(ConfigurationPropertyName prefix) {
    return below(prefix, source -> true)
        .map(name -> name.getLastElement(ConfigurationPropertyName.Form.DASHED))
        .toList();
  }

  private Stream<ConfigurationPropertyName> below(
      ConfigurationPropertyName prefix, Predicate<ConfigurationPropertySource> sources) {
    return Streams.stream(ConfigurationPropertySources.get(environment))
        .filter(sources)
        .flatMap(
            source ->
                source instanceof IterableConfigurationPropertySource listed
                    ? listed.stream()
                    : Stream.empty())
        .filter(prefix::isAncestorOf)
        .map(name -> name.chop(prefix.getNumberOfElements() + 1))
        .distinct();
  }
}
