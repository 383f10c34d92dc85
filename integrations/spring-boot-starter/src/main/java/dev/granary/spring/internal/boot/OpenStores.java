package dev.granary.spring.internal.boot;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Sets;
import com.google.inject.Injector;
import com.google.inject.Module;
import com.google.inject.Provider;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigUtil;
import dev.granary.Granary;
import dev.granary.GranaryModule;
import dev.granary.Listener;
import dev.granary.Router;
import dev.granary.Storage;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.UnavailableException;
import dev.granary.record.Converter;
import dev.granary.schema.Migration;
import dev.granary.spi.BackendProvider;
import dev.granary.spring.Authorship;
import dev.granary.spring.internal.transaction.SpringStore;
import dev.granary.sql.CallerTransactions;
import java.sql.DatabaseMetaData;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.core.ResolvableType;
import org.springframework.core.env.Environment;
import org.springframework.jdbc.datasource.TransactionAwareDataSourceProxy;
import org.springframework.jdbc.support.JdbcUtils;
import org.springframework.jdbc.support.MetaDataAccessException;

/** The application's stores, each opened and migrated when it is first needed. */
public final class OpenStores implements AutoCloseable {
  public static final String MAIN = "default";

  private final Config config;
  private final ListableBeanFactory beans;
  private final Optional<DataSource> pool;
  private final Map<String, SpringStore> opened = new LinkedHashMap<>();

  /** {@code pool} is the application's own. */
  public OpenStores(Environment environment, ListableBeanFactory beans, Optional<DataSource> pool) {
    this.config = EnvironmentSettings.read(environment);
    this.beans = beans;
    this.pool =
        pool.map(
            given ->
                given instanceof TransactionAwareDataSourceProxy proxy
                    ? proxy.getTargetDataSource()
                    : given);
  }

  static BackendProvider backend(Config config, String store) {
    String name =
        config.getString(
            store.equals(MAIN)
                ? "granary.backend"
                : ConfigUtil.joinPath("granary", "stores", store, "backend"));
    return Granary.backends().stream()
        .filter(each -> each.name().equals(name))
        .findFirst()
        .orElseThrow();
  }

  public List<String> names() {
    return names(config);
  }

  static List<String> names(Config config) {
    return Stream.concat(Stream.of(MAIN), EnvironmentSettings.storeNames(config).stream()).toList();
  }

  public synchronized SpringStore get(String name) {
    SpringStore known = opened.get(name);
    if (known != null) {
      return known;
    }
    Optional<DataSource> shared = pool.filter(given -> name.equals(MAIN) && canShare(given));
    AtomicReference<Provider<Injector>> injector = new AtomicReference<>();
    List<Module> modules =
        new ArrayList<>(beans.getBeanProvider(Module.class).orderedStream().toList());
    modules.add(
        binder -> {
          injector.set(binder.getProvider(Injector.class));
          shared.ifPresent(given -> binder.bind(DataSource.class).toInstance(given));
          beans
              .getBeanProvider(Listener.class)
              .orderedStream()
              .forEach(listener -> GranaryModule.addListener(binder).toInstance(listener));
          beans
              .getBeanProvider(Router.Wrapper.class)
              .orderedStream()
              .forEach(wrapper -> GranaryModule.wrapRouter(binder).toInstance(wrapper));
          for (Converter<?> converter : beans.getBeansOfType(Converter.class).values()) {
            GranaryModule.addConverter(binder).toInstance(converter);
          }
        });
    Storage storage = Granary.open(config, name, modules.toArray(Module[]::new));
    SpringStore store =
        new SpringStore(
            name.equals(MAIN),
            storage,
            shared,
            () -> requireNonNull(injector.get()).get().getInstance(DataSource.class),
            beans.getBeanProvider(Authorship.class).getIfAvailable(() -> options -> options));
    opened.put(name, store);
    List<Migration> steps = migrations(name);
    if (!steps.isEmpty()) {
      storage.metadata().migrate(steps);
    }
    return store;
  }

  @Override
  public synchronized void close() {
    opened.values().forEach(store -> store.storage().close());
  }

  private boolean canShare(DataSource given) {
    if (config.hasPath("granary.postgres.url")
        || !backend(config, MAIN).capabilities().contains(CallerTransactions.CAPABILITY)) {
      return false;
    }
    try {
      return "PostgreSQL"
          .equals(
              JdbcUtils.extractDatabaseMetaData(given, DatabaseMetaData::getDatabaseProductName));
    } catch (MetaDataAccessException failure) {
      throw new UnavailableException("The application's DataSource gives no connection.", failure);
    }
  }

  /**
   * Beans of one step or of a list, in their order. One with a qualifier is for the store of that
   * name.
   */
  private List<Migration> migrations(String store) {
    List<Migration> steps = new ArrayList<>();
    for (ResolvableType type :
        List.of(
            ResolvableType.forClassWithGenerics(List.class, Migration.class),
            ResolvableType.forClass(Migration.class))) {
      Set<Object> wanted = Sets.newIdentityHashSet();
      for (String name : beans.getBeanNamesForType(type)) {
        Qualifier qualifier = beans.findAnnotationOnBean(name, Qualifier.class);
        String target = qualifier == null ? MAIN : qualifier.value();
        if (!names().contains(target)) {
          throw new BadConfigurationException(
              "The migration bean %s is for the store %s, which granary.stores lacks."
                  .formatted(name, target));
        }
        if (store.equals(target)) {
          wanted.add(beans.getBean(name));
        }
      }
      beans
          .getBeanProvider(type)
          .orderedStream()
          .filter(wanted::contains)
          .flatMap(bean -> bean instanceof List<?> list ? list.stream() : Stream.of(bean))
          .map(Migration.class::cast)
          .forEach(steps::add);
    }
    return steps;
  }
}
