package dev.granary.sql.internal.jdbc;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.GranaryException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.SQLException;
import java.sql.SQLIntegrityConstraintViolationException;
import java.sql.SQLTransactionRollbackException;
import org.jspecify.annotations.Nullable;

/** Passes JDBC calls through a proxy. */
public final class Delegation {
  /** A call that can fail as JDBC does. */
  @FunctionalInterface
  public interface Call {
    @Nullable Object run() throws SQLException;
  }

  private Delegation() {}

  public static <T> T proxy(Class<T> type, InvocationHandler handler) {
    InvocationHandler withIdentity =
        (proxy, method, arguments) ->
            switch (method.getName()) {
              case "equals" -> proxy == arguments[0];
              case "hashCode" -> System.identityHashCode(proxy);
              default ->
                  handler.invoke(proxy, method, arguments == null ? new Object[0] : arguments);
            };
    return type.cast(
        Proxy.newProxyInstance(
            Delegation.class.getClassLoader(), new Class<?>[] {type}, withIdentity));
  }

  public static @Nullable Object pass(Object target, Method method, Object[] arguments)
      throws SQLException {
    try {
      return method.invoke(target, arguments);
    } catch (InvocationTargetException wrapped) {
      Throwable failure = requireNonNull(wrapped.getCause());
      Throwables.throwIfInstanceOf(failure, SQLException.class);
      Throwables.throwIfUnchecked(failure);
      throw new SQLException(failure);
    } catch (IllegalAccessException impossible) {
      throw new LinkageError("JDBC's interfaces are public", impossible);
    }
  }

  /** Granary's error in the form that JDBC's callers catch. It is the cause of the result. */
  public static SQLException wrap(GranaryException failure) {
    String message = failure.getMessage();
    if (failure instanceof ConstraintViolationException) {
      return new SQLIntegrityConstraintViolationException(message, "23000", failure);
    }
    return failure instanceof ConflictException
        ? new SQLTransactionRollbackException(message, "40001", failure)
        : new SQLException(message, failure);
  }
}
