package dev.granary.spring.internal.repository;

import dev.granary.spring.data.EnableGranaryRepositories;
import dev.granary.spring.data.GranaryRepository;
import dev.granary.spring.data.TableName;
import java.lang.annotation.Annotation;
import java.util.Collection;
import java.util.List;
import org.springframework.beans.factory.support.BeanDefinitionBuilder;
import org.springframework.data.repository.config.RepositoryBeanDefinitionRegistrarSupport;
import org.springframework.data.repository.config.RepositoryConfigurationExtension;
import org.springframework.data.repository.config.RepositoryConfigurationExtensionSupport;
import org.springframework.data.repository.config.RepositoryConfigurationSource;

/** Tells Spring Data which repositories are Granary's. */
public final class RepositoryExtension extends RepositoryConfigurationExtensionSupport {
  @Override
  public String getModuleName() {
    return "Granary";
  }

  @Override
  @SuppressWarnings("deprecation") // It is abstract.
  protected String getModulePrefix() {
    return "granary";
  }

  @Override
  public String getRepositoryFactoryBeanClassName() {
    return GranaryRepositoryFactoryBean.class.getName();
  }

  @Override
  protected Collection<Class<? extends Annotation>> getIdentifyingAnnotations() {
    return List.of(TableName.class);
  }

  @Override
  protected Collection<Class<?>> getIdentifyingTypes() {
    return List.of(GranaryRepository.class);
  }

  @Override
  public void postProcess(BeanDefinitionBuilder builder, RepositoryConfigurationSource source) {
    String store =
        source.getAttribute("store").filter(name -> !name.equals("default")).orElse("granary");
    builder.addPropertyReference("storage", store + "Storage");
    builder.addPropertyReference("store", store + "Store");
    source
        .getAttribute("transactionManagerRef")
        .ifPresent(name -> builder.addPropertyValue("transactionManager", name));
  }

  /** Acts on {@link EnableGranaryRepositories}. */
  public static final class Registrar extends RepositoryBeanDefinitionRegistrarSupport {
    @Override
    protected Class<? extends Annotation> getAnnotation() {
      return EnableGranaryRepositories.class;
    }

    @Override
    protected RepositoryConfigurationExtension getExtension() {
      return new RepositoryExtension();
    }
  }
}
