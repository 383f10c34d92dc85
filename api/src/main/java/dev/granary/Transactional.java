package dev.granary;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Runs a method of an object that Guice has made in a transaction, which the {@link Contextual}
 * store follows. Any exception rolls it back. Inside another transaction it is a nested one. On a
 * class it holds for each public method. It needs {@link GranaryModule}.
 */
@Documented
@Inherited
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.METHOD, ElementType.TYPE})
public @interface Transactional {
  /** The name of a store under {@code granary.stores}; by default, the main one. */
  String store() default "default";

  /** At most one; by default, the store's. */
  TransactionOptions.Isolation[] isolation() default {};

  /** See {@link TransactionOptions#retrying(int)}; by default, the store's. */
  int retries() default -1;

  /** By default, the store's. */
  long timeoutMillis() default -1;

  boolean readOnly() default false;
}
