package dev.granary.spring.internal.boot;

import com.google.common.base.Suppliers;
import dev.granary.spring.internal.transaction.SpringStore;
import dev.granary.spring.internal.transaction.StoreTransactionManager;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Optional;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.transaction.autoconfigure.TransactionManagerCustomizers;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.jdbc.datasource.AbstractDataSource;
import org.springframework.transaction.TransactionManager;

/** Supplies the data source and the transaction manager. */
@Configuration(proxyBeanMethods = false)
@Conditional(NoDataSource.class)
public final class OwnDatabase {
  @Bean(StoreBeans.STORES)
  OpenStores stores(Environment environment, ListableBeanFactory beans) {
    return new OpenStores(environment, beans, Optional.empty());
  }

  @Bean
  @ConditionalOnMissingBean(TransactionManager.class)
  StoreTransactionManager transactionManager(
      ObjectProvider<TransactionManagerCustomizers> customizers) {
    StoreTransactionManager manager = new StoreTransactionManager();
    customizers.ifAvailable(all -> all.customize(manager));
    return manager;
  }

  @Bean
  DataSource dataSource(OpenStores stores) {
    Supplier<SpringStore> store = Suppliers.memoize(() -> stores.get(OpenStores.MAIN));
    return new AbstractDataSource() {
      @Override
      public Connection getConnection() throws SQLException {
        return store.get().connection();
      }

      @Override
      public Connection getConnection(String user, String password) throws SQLException {
        throw new SQLFeatureNotSupportedException("The login comes from Granary's settings.");
      }
    };
  }
}
