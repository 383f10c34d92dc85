package dev.granary.sql.internal.plain;

import com.google.inject.AbstractModule;
import com.google.inject.Provider;
import com.google.inject.Scopes;
import dev.granary.sql.PlainSql;
import dev.granary.sql.internal.statement.Dialect;
import java.util.function.Function;
import javax.sql.DataSource;
import org.apache.ibatis.session.SqlSessionFactory;

/**
 * The bindings of one store of a relational backend. Each part is made when it is first asked for.
 */
public abstract class StoreModule extends AbstractModule {
  /** Binds a part whose constructor has {@code @Inject}. */
  protected final void part(Class<?> type) {
    bind(type).in(Scopes.SINGLETON);
  }

  protected final <T> void part(Class<T> type, Class<? extends T> implementation) {
    bind(type).to(implementation);
    part(implementation);
  }

  /** Binds a part of {@code lib/sql}, or one that is made from another. */
  protected final <T, S> void part(Class<T> type, Class<S> source, Function<S, T> making) {
    Provider<S> provider = getProvider(source);
    bind(type).toProvider((Provider<T>) () -> making.apply(provider.get())).in(Scopes.SINGLETON);
  }

  /**
   * Binds the extensions of {@link PlainSql#CAPABILITY}, over the bindings of {@link DataSource}
   * and {@link Dialect}.
   */
  protected final void bindPlainSql() {
    part(PlainSql.class, ScriptRunner.class);
    Provider<Dialect> dialect = getProvider(Dialect.class);
    part(
        SqlSessionFactory.class,
        DataSource.class,
        source -> UserMappers.factory(source, dialect.get().codec()));
  }
}
