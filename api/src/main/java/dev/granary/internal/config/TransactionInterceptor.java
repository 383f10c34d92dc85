package dev.granary.internal.config;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import com.google.inject.Binder;
import com.google.inject.Provider;
import com.google.inject.TypeLiteral;
import com.google.inject.matcher.Matchers;
import com.google.inject.spi.TypeEncounter;
import dev.granary.Contextual;
import dev.granary.Storage;
import dev.granary.TransactionOptions;
import dev.granary.Transactional;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;

/** Runs the methods that are {@link Transactional}. */
public final class TransactionInterceptor implements MethodInterceptor {
  private final Map<String, Provider<Storage>> stores;

  private TransactionInterceptor(Map<String, Provider<Storage>> stores) {
    this.stores = stores;
  }

  /** {@code stores} has each store by its name. */
  public static void bind(Binder binder, Map<String, Provider<Storage>> stores) {
    TransactionInterceptor interceptor = new TransactionInterceptor(stores);
    binder.bindListener(Matchers.any(), TransactionInterceptor::checkInterceptable);
    binder.bindInterceptor(
        Matchers.any(),
        method -> !method.isSynthetic() && method.isAnnotationPresent(Transactional.class),
        interceptor);
    binder.bindInterceptor(
        Matchers.annotatedWith(Transactional.class),
        method ->
            !method.isSynthetic()
                && !method.isAnnotationPresent(Transactional.class)
                && Modifier.isPublic(method.getModifiers())
                && method.getDeclaringClass() != Object.class,
        interceptor);
  }

  /** Guice passes over what it cannot override, which would then run without a transaction. */
  private static <I> void checkInterceptable(TypeLiteral<I> injected, TypeEncounter<I> encounter) {
    for (Class<?> type = injected.getRawType();
        type != null && type != Object.class;
        type = type.getSuperclass()) {
      for (Method method : type.getDeclaredMethods()) {
        int modifiers = method.getModifiers();
        if (method.isAnnotationPresent(Transactional.class)
            ? (modifiers & (Modifier.FINAL | Modifier.PRIVATE | Modifier.STATIC)) != 0
            : injected.getRawType().isAnnotationPresent(Transactional.class)
                && Modifier.isPublic(modifiers)
                && Modifier.isFinal(modifiers)
                && !Modifier.isStatic(modifiers)) {
          encounter.addError(
              "%s is @Transactional, so it cannot be final, private or static.", method);
        }
      }
    }
  }

  /** The annotation with which Guice finds a store's contextual one. */
  public static Contextual contextual(String store) {
    return new ContextualKey(store);
  }

  @Override
  public @Nullable Object invoke(MethodInvocation call) throws Throwable {
    Transactional how =
        Optional.ofNullable(call.getMethod().getAnnotation(Transactional.class))
            .orElseGet(
                () -> requireNonNull(call.getThis()).getClass().getAnnotation(Transactional.class));
    Provider<Storage> storage = stores.get(how.store());
    if (storage == null) {
      throw new BadConfigurationException(
          "%s is @Transactional for the store %s, which is not in granary.stores."
              .formatted(call.getMethod(), quote(how.store())));
    }
    try {
      return storage
          .get()
          .contextualStore()
          .inTransaction(options(how), transaction -> proceed(call))
          .orElse(null);
    } catch (Checked wrapped) {
      throw requireNonNull(wrapped.getCause());
    }
  }

  private static Optional<Object> proceed(MethodInvocation call) {
    try {
      return Optional.ofNullable(call.proceed());
    } catch (Throwable failure) {
      Throwables.throwIfUnchecked(failure);
      throw new Checked(failure);
    }
  }

  private static TransactionOptions options(Transactional how) {
    if (how.isolation().length > 1) {
      throw new BadInputException("@Transactional takes one isolation level.");
    }
    TransactionOptions options = TransactionOptions.defaults();
    options = how.isolation().length == 0 ? options : options.isolation(how.isolation()[0]);
    options = how.retries() < 0 ? options : options.retrying(how.retries());
    options =
        how.timeoutMillis() < 0 ? options : options.timeout(Duration.ofMillis(how.timeoutMillis()));
    return how.readOnly() ? options.readOnly() : options;
  }

  /** Carries a checked exception out of the transaction's work. */
  private static final class Checked extends RuntimeException {
    private static final long serialVersionUID = 1;

    Checked(Throwable cause) {
      super(cause);
    }
  }

  /** Equal to the annotation that the compiler makes, as {@link Annotation} specifies. */
  private record ContextualKey(String value) implements Contextual {
    @Override
    public Class<? extends Annotation> annotationType() {
      return Contextual.class;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Contextual contextual && value.equals(contextual.value());
    }

    @Override
    public int hashCode() {
      return (127 * "value".hashCode()) ^ value.hashCode();
    }
  }
}
