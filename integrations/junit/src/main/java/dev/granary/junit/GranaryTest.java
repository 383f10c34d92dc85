package dev.granary.junit;

import com.google.inject.Module;
import dev.granary.schema.Migration;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * Gives each test of a class a clean store. The test, and its methods before and after each, can
 * take a {@link dev.granary.Storage}, {@link dev.granary.Store}, {@link dev.granary.Metadata} or
 * {@link dev.granary.Snapshots}, an extension of the backend, or the {@link
 * com.typesafe.config.Config} that opens the same store.
 */
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
@Inherited
@ExtendWith(GranaryExtension.class)
public @interface GranaryTest {
  /** Classes, with a constructor that takes nothing, whose migrations run once for each backend. */
  Class<? extends Supplier<List<Migration>>>[] migrations() default {};

  /** Classes of Guice modules, such as those that register converters. */
  Class<? extends Module>[] modules() default {};

  /** Lines of HOCON below {@code granary}, such as {@code "records.naming = snake-case"}. */
  String[] settings() default {};
}
