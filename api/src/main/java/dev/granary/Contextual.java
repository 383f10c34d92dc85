package dev.granary;

import jakarta.inject.Qualifier;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Asks Guice for {@link Storage#contextualStore}: {@code @Inject Orders(@Contextual Store store)}.
 */
@Documented
@Qualifier
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.FIELD, ElementType.PARAMETER, ElementType.METHOD})
public @interface Contextual {
  /** The name of a store under {@code granary.stores}; by default, the main one. */
  String value() default "default";
}
