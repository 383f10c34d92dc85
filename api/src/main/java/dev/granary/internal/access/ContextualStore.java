package dev.granary.internal.access;

import static java.util.Objects.requireNonNull;

import com.google.common.reflect.AbstractInvocationHandler;
import com.google.common.reflect.Reflection;
import dev.granary.Store;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;

/** Sends each call to the thread's transaction or, outside one, to the store. */
final class ContextualStore extends AbstractInvocationHandler {
  private final BackendGuard guard;
  private final Store outside;

  private ContextualStore(BackendGuard guard, Store outside) {
    this.guard = guard;
    this.outside = outside;
  }

  static Store of(BackendGuard guard, Store outside) {
    return Reflection.newProxy(Store.class, new ContextualStore(guard, outside));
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
      return method.invoke(guard.current().map(Store.class::cast).orElse(outside), arguments);
    } catch (InvocationTargetException wrapped) {
      throw requireNonNull(wrapped.getCause());
    }
  }
}
