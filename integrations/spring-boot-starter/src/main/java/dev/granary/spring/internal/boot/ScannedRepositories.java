package dev.granary.spring.internal.boot;

import dev.granary.spring.data.EnableGranaryRepositories;
import dev.granary.spring.internal.repository.GranaryRepositoryFactoryBean;
import dev.granary.spring.internal.repository.RepositoryExtension;
import java.lang.annotation.Annotation;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.data.AbstractRepositoryConfigurationSourceSupport;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.data.repository.config.RepositoryConfigurationExtension;

/** Finds repositories in the application's packages, unless it has said where they are. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnMissingBean(GranaryRepositoryFactoryBean.class)
@Import(ScannedRepositories.Registrar.class)
public final class ScannedRepositories {
  static final class Registrar extends AbstractRepositoryConfigurationSourceSupport {
    @Override
    protected Class<? extends Annotation> getAnnotation() {
      return EnableGranaryRepositories.class;
    }

    @Override
    protected Class<?> getConfiguration() {
      return Defaults.class;
    }

    @Override
    protected RepositoryConfigurationExtension getRepositoryConfigurationExtension() {
      return new RepositoryExtension();
    }
  }

  @EnableGranaryRepositories
  private static final class Defaults {}
}
