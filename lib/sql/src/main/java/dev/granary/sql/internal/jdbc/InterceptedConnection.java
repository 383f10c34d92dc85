package dev.granary.sql.internal.jdbc;

import com.google.common.collect.Sets;
import dev.granary.sql.internal.statement.Dialect;
import dev.granary.sql.internal.statement.ScriptStatement;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A user's connection whose calls, and whose statements' executions, pass an interceptor. */
public final class InterceptedConnection {
  /** Each method makes the call, or answers or refuses in its place. */
  public interface Interceptor {
    /** Any method of the connection. The first close comes here once its statements are closed. */
    @Nullable Object onConnection(String method, Object[] arguments, Delegation.Call call)
        throws SQLException;

    @Nullable Object onExecute(List<ScriptStatement> statements, Delegation.Call call)
        throws SQLException;

    /** A move to a result's next row, which may run more of its statement. */
    default @Nullable Object onNext(Delegation.Call call) throws SQLException {
      return call.run();
    }
  }

  private final Connection target;
  private final Dialect dialect;
  private final Interceptor interceptor;
  private final Set<Statement> open = Sets.newIdentityHashSet();
  private boolean closed;

  private InterceptedConnection(Connection target, Dialect dialect, Interceptor interceptor) {
    this.target = target;
    this.dialect = dialect;
    this.interceptor = interceptor;
  }

  public static Connection wrap(Connection target, Dialect dialect, Interceptor interceptor) {
    return Delegation.proxy(
        Connection.class, new InterceptedConnection(target, dialect, interceptor)::invoke);
  }

  private @Nullable Object invoke(Object proxy, Method method, Object[] arguments)
      throws SQLException {
    String name = method.getName();
    Delegation.Call call = () -> Delegation.pass(target, method, arguments);
    if (name.equals("close")) {
      close(arguments, call);
      return null;
    }
    if (name.equals("isClosed")) {
      return closed || target.isClosed();
    }
    if (name.equals("toString")) {
      return call.run();
    }
    checkOpen();
    if (unwrapsTo(proxy, name, arguments)) {
      return proxy;
    }
    Object result = interceptor.onConnection(name, arguments, call);
    if (!(result instanceof Statement statement)) {
      return guarded(method, result, proxy, null);
    }
    open.add(statement);
    return Delegation.proxy(
        method.getReturnType(),
        new Handler(
            statement,
            proxy,
            name.startsWith("prepare") ? dialect.split((String) arguments[0]) : List.of()));
  }

  private static boolean unwrapsTo(Object proxy, String method, Object[] arguments) {
    return method.equals("unwrap") && ((Class<?>) arguments[0]).isInstance(proxy);
  }

  /**
   * A result and the metadata know their connection, and must not give the one behind the
   * interceptor.
   */
  private @Nullable Object guarded(
      Method source, @Nullable Object value, Object connection, @Nullable Object statement) {
    Class<?> type = source.getReturnType();
    if (value == null || (type != ResultSet.class && type != DatabaseMetaData.class)) {
      return value;
    }
    return Delegation.proxy(
        type,
        (proxy, method, arguments) ->
            switch (method.getName()) {
              case "getConnection" -> connection;
              case "getStatement" -> statement;
              case "next" -> interceptor.onNext(() -> Delegation.pass(value, method, arguments));
              default ->
                  unwrapsTo(proxy, method.getName(), arguments)
                      ? proxy
                      : guarded(
                          method, Delegation.pass(value, method, arguments), connection, statement);
            });
  }

  private void close(Object[] arguments, Delegation.Call call) throws SQLException {
    if (closed) {
      return;
    }
    closed = true;
    try {
      for (Statement statement : open) {
        statement.close();
      }
    } finally {
      interceptor.onConnection("close", arguments, call);
    }
  }

  private void checkOpen() throws SQLException {
    if (closed) {
      throw new SQLException("The connection is closed.", "08003");
    }
  }

  private final class Handler implements InvocationHandler {
    private final Statement statement;
    private final Object owner;
    private final List<ScriptStatement> prepared;
    private final List<ScriptStatement> batch = new ArrayList<>();

    Handler(Statement statement, Object owner, List<ScriptStatement> prepared) {
      this.statement = statement;
      this.owner = owner;
      this.prepared = prepared;
    }

    @Override
    public @Nullable Object invoke(Object proxy, Method method, Object[] arguments)
        throws SQLException {
      String name = method.getName();
      Delegation.Call call = () -> Delegation.pass(statement, method, arguments);
      if (name.startsWith("execute")) {
        checkOpen();
        return guarded(
            method, interceptor.onExecute(executed(name, arguments), call), owner, proxy);
      }
      if (unwrapsTo(proxy, name, arguments)) {
        return proxy;
      }
      switch (name) {
        case "addBatch" ->
            batch.addAll(arguments.length == 0 ? List.of() : dialect.split((String) arguments[0]));
        case "clearBatch" -> batch.clear();
        case "close" -> open.remove(statement);
        default -> {}
      }
      return name.equals("getConnection") ? owner : guarded(method, call.run(), owner, proxy);
    }

    private List<ScriptStatement> executed(String method, Object[] arguments) {
      if (arguments.length > 0) {
        return dialect.split((String) arguments[0]);
      }
      if (!method.endsWith("Batch") || batch.isEmpty()) {
        return prepared;
      }
      List<ScriptStatement> all = List.copyOf(batch);
      batch.clear();
      return all;
    }
  }
}
