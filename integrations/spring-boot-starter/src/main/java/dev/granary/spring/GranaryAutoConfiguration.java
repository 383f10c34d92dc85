package dev.granary.spring;

import dev.granary.spring.internal.boot.ApplicationsDatabase;
import dev.granary.spring.internal.boot.Monitoring;
import dev.granary.spring.internal.boot.OwnDatabase;
import dev.granary.spring.internal.boot.ScannedRepositories;
import dev.granary.spring.internal.boot.SignedInUser;
import dev.granary.spring.internal.boot.StoreBeans;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.DataSourceTransactionManagerAutoConfiguration;
import org.springframework.boot.jdbc.autoconfigure.JndiDataSourceAutoConfiguration;
import org.springframework.boot.transaction.autoconfigure.TransactionAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;

/** Opens the stores of the {@code granary.*} properties, and makes beans of them. */
@AutoConfiguration(
    before = {
      DataSourceAutoConfiguration.class,
      JndiDataSourceAutoConfiguration.class,
      DataSourceTransactionManagerAutoConfiguration.class,
      TransactionAutoConfiguration.class
    })
@Import({
  OwnDatabase.class,
  ApplicationsDatabase.class,
  StoreBeans.class,
  Monitoring.class,
  SignedInUser.class,
  ScannedRepositories.class
})
public final class GranaryAutoConfiguration {
  @Bean
  GranaryExceptionTranslator granaryExceptionTranslator() {
    return new GranaryExceptionTranslator();
  }
}
