package dev.granary.spring.internal.boot;

import com.typesafe.config.Config;
import dev.granary.Granary;
import dev.granary.Metadata;
import dev.granary.Snapshots;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.spring.internal.transaction.SpringStore;
import dev.granary.sql.CallerTransactions;
import java.util.Set;
import java.util.function.Function;
import javax.sql.DataSource;
import org.apache.ibatis.session.SqlSessionFactory;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.beans.factory.support.AutowireCandidateQualifier;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.context.annotation.ImportBeanDefinitionRegistrar;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotationMetadata;

/** Defines the beans of each store. Those of a named store need its name as their qualifier. */
public final class StoreBeans implements ImportBeanDefinitionRegistrar {
  public static final String STORES = "granaryStores";

  /** These would pass by Spring's transactions. */
  private static final Set<Class<?>> LEFT_OUT =
      Set.of(DataSource.class, SqlSessionFactory.class, CallerTransactions.class);

  private final Environment environment;
  private final BeanFactory beans;

  StoreBeans(Environment environment, BeanFactory beans) {
    this.environment = environment;
    this.beans = beans;
  }

  @Override
  public void registerBeanDefinitions(
      AnnotationMetadata importer, BeanDefinitionRegistry registry) {
    Config config = EnvironmentSettings.read(environment);
    Granary.check(config);
    for (String store : OpenStores.names(config)) {
      define(registry, store, Storage.class, SpringStore::storage);
      define(registry, store, Store.class, SpringStore::store);
      define(registry, store, Metadata.class, SpringStore::metadata);
      define(registry, store, Snapshots.class, open -> open.storage().snapshots());
      OpenStores.backend(config, store).capabilities().stream()
          .flatMap(capability -> capability.extensions().stream())
          .filter(type -> !LEFT_OUT.contains(type))
          .forEach(type -> defineExtension(registry, store, type));
    }
  }

  private <T> void defineExtension(BeanDefinitionRegistry registry, String store, Class<T> type) {
    define(registry, store, type, open -> open.extension(type));
  }

  private <T> void define(
      BeanDefinitionRegistry registry, String store, Class<T> type, Function<SpringStore, T> part) {
    RootBeanDefinition bean =
        new RootBeanDefinition(
            type, () -> part.apply(beans.getBean(STORES, OpenStores.class).get(store)));
    bean.setDependsOn(STORES);
    boolean main = store.equals(OpenStores.MAIN);
    bean.setDefaultCandidate(main);
    bean.addQualifier(new AutowireCandidateQualifier(Qualifier.class, store));
    registry.registerBeanDefinition((main ? "granary" : store) + type.getSimpleName(), bean);
  }
}
