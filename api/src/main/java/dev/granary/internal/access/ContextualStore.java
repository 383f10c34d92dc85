package dev.granary.internal.access;

import static java.util.Objects.requireNonNull;

import com.google.common.reflect.AbstractInvocationHandler;
import com.google.common.reflect.Reflection;
import dev.granary.Store;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Sends each call to the store that is current for the thread. */
final class ContextualStore extends AbstractInvocationHandler {
  private final BackendGuard guard;
  private final Supplier<Store> current;

  private ContextualStore(BackendGuard guard, Supplier<Store> current) {
    this.guard = guard;
    this.current = current;
  }

  static Store of(BackendGuard guard, Supplier<Store> current) {
    return Reflection.newProxy(Store.class, new ContextualStore(guard, current));
  }

  @Override
  protected @Nullable Object handleInvocation(
      Object proxy, Method method, @Nullable Object[] arguments) throws Throwable {
    if (method.getName().equals("table")) {
      // The records' store outlives the transaction that it is made in.
      return guard.typed(
          (Store) proxy,
          (String) requireNonNull(arguments[0]),
          ((Class<?>) requireNonNull(arguments[1])).asSubclass(Record.class));
    }
    try {
      return method.invoke(current.get(), arguments);
    } catch (InvocationTargetException wrapped) {
      throw requireNonNull(wrapped.getCause());
    }
  }
}
