package dev.granary.spring.internal.boot;

import java.util.Optional;
import javax.sql.DataSource;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.sql.init.dependency.DependsOnDatabaseInitialization;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;

/** Opens the stores beside the application's data source, once its own scripts have run. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnMissingBean(OpenStores.class)
public final class ApplicationsDatabase {
  @Bean(StoreBeans.STORES)
  @DependsOnDatabaseInitialization
  OpenStores stores(Environment environment, ListableBeanFactory beans, DataSource pool) {
    return new OpenStores(environment, beans, Optional.of(pool));
  }
}
