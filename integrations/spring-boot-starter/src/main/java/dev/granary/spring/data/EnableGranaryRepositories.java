package dev.granary.spring.data;

import dev.granary.spring.internal.repository.GranaryRepositoryFactoryBean;
import dev.granary.spring.internal.repository.RepositoryExtension;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.context.annotation.ComponentScan;
import org.springframework.context.annotation.Import;

/**
 * Says where repositories are, and in which store. Without it, those in the application's packages
 * use the main store.
 */
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
@Import(RepositoryExtension.Registrar.class)
public @interface EnableGranaryRepositories {
  /** The same as {@link #basePackages}. */
  String[] value() default {};

  String[] basePackages() default {};

  Class<?>[] basePackageClasses() default {};

  /** The name of a store below {@code granary.stores}. */
  String store() default "default";

  ComponentScan.Filter[] includeFilters() default {};

  ComponentScan.Filter[] excludeFilters() default {};

  boolean considerNestedRepositories() default false;

  String repositoryImplementationPostfix() default "Impl";

  /** Spring Data asks for it. There are no named queries. */
  String namedQueriesLocation() default "";

  String transactionManagerRef() default "transactionManager";

  Class<?> repositoryFactoryBeanClass() default GranaryRepositoryFactoryBean.class;
}
