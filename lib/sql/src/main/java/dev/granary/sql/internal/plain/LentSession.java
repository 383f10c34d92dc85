package dev.granary.sql.internal.plain;

import dev.granary.error.GranaryException;
import dev.granary.sql.internal.jdbc.Delegation;
import java.sql.Connection;
import java.util.function.Function;
import org.apache.ibatis.executor.SimpleExecutor;
import org.apache.ibatis.session.Configuration;
import org.apache.ibatis.session.SqlSession;
import org.apache.ibatis.session.defaults.DefaultSqlSession;
import org.apache.ibatis.transaction.managed.ManagedTransaction;

/**
 * A session of MyBatis in a lent transaction. It caches no result, as the store may write between
 * two of its calls.
 */
final class LentSession {
  private LentSession() {}

  static SqlSession open(
      Configuration configuration,
      Connection connection,
      Function<String, GranaryException> refusal) {
    SqlSession session =
        new DefaultSqlSession(
            configuration,
            new SimpleExecutor(configuration, new ManagedTransaction(connection, false)),
            true);
    return Delegation.proxy(
        SqlSession.class,
        (proxy, method, arguments) ->
            switch (method.getName()) {
              case "commit", "rollback" -> throw refusal.apply(method.getName() + "()");
              case "getMapper" ->
                  mapper(configuration, (Class<?>) arguments[0], (SqlSession) proxy);
              default -> {
                session.clearCache();
                yield Delegation.pass(session, method, arguments);
              }
            });
  }

  private static Object mapper(Configuration configuration, Class<?> type, SqlSession session) {
    synchronized (configuration) {
      if (!configuration.hasMapper(type)) {
        configuration.addMapper(type);
      }
    }
    return configuration.getMapper(type, session);
  }
}
