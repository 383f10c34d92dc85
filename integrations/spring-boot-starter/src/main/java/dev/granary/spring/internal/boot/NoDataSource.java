package dev.granary.spring.internal.boot;

import javax.sql.DataSource;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.autoconfigure.condition.NoneNestedConditions;
import org.springframework.boot.jdbc.autoconfigure.JdbcConnectionDetails;

/** The application has no data source, and Boot has nothing to make one of. */
public final class NoDataSource extends NoneNestedConditions {
  NoDataSource() {
    super(ConfigurationPhase.REGISTER_BEAN);
  }

  @ConditionalOnBean(DataSource.class)
  static final class Bean {}

  @ConditionalOnBean(JdbcConnectionDetails.class)
  static final class Details {}

  @ConditionalOnProperty("spring.datasource.url")
  static final class Url {}

  @ConditionalOnProperty("spring.datasource.jndi-name")
  static final class Jndi {}
}
