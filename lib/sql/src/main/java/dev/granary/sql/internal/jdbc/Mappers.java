package dev.granary.sql.internal.jdbc;

import com.google.common.base.Throwables;
import com.google.common.reflect.Reflection;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.ibatis.exceptions.PersistenceException;
import org.apache.ibatis.session.Configuration;
import org.apache.ibatis.session.LocalCacheScope;
import org.apache.ibatis.session.SqlSession;
import org.apache.ibatis.session.defaults.DefaultSqlSession;
import org.apache.ibatis.transaction.managed.ManagedTransaction;

/** Runs one of Granary's own MyBatis mappers in a connection's current transaction. Thread-safe. */
public final class Mappers<M> {
  private final Class<M> type;
  private final Configuration configuration = new Configuration();

  public Mappers(Class<M> type) {
    this.type = type;
    configuration.setLocalCacheScope(LocalCacheScope.STATEMENT);
    configuration.addMapper(type);
  }

  public <T> T call(SqlConnection connection, Function<M, T> work) {
    connection.prepareForUse();
    ManagedTransaction borrowed = new ManagedTransaction(connection.jdbc(), false);
    connection.enter();
    try (SqlSession session =
        new DefaultSqlSession(configuration, configuration.newExecutor(borrowed), true)) {
      return work.apply(session.getMapper(type));
    } catch (PersistenceException failure) {
      throw connection.translate(failure);
    } finally {
      connection.leave();
    }
  }

  public void run(SqlConnection connection, Consumer<M> work) {
    call(
        connection,
        mapper -> {
          work.accept(mapper);
          return mapper;
        });
  }

  /** A mapper whose every call is a {@link #call}. */
  public M on(SqlConnection connection) {
    return Reflection.newProxy(
        type,
        (proxy, method, arguments) ->
            call(
                    connection,
                    mapper -> {
                      try {
                        return Optional.ofNullable(method.invoke(mapper, arguments));
                      } catch (ReflectiveOperationException failure) {
                        Throwables.throwIfUnchecked(
                            Objects.requireNonNullElse(failure.getCause(), failure));
                        throw new IllegalStateException(failure);
                      }
                    })
                .orElse(null));
  }
}
