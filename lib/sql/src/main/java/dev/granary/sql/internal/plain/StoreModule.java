package dev.granary.sql.internal.plain;

import com.google.inject.AbstractModule;
import com.google.inject.Provider;
import com.google.inject.Scopes;
import dev.granary.sql.PlainSql;
import dev.granary.sql.internal.statement.Dialect;
import javax.sql.DataSource;
import org.apache.ibatis.session.SqlSessionFactory;

/** The bindings of one store of a relational backend. */
public abstract class StoreModule extends AbstractModule {
  /** Provider methods would have Guice generate classes, which a short-lived process notices. */
  protected final <T> void once(Class<T> type, Provider<T> provider) {
    bind(type).toProvider(provider).in(Scopes.SINGLETON);
  }

  /** Binds the extensions of {@link PlainSql#CAPABILITY}. */
  protected final void bindPlainSql(Provider<DataSource> connections, Provider<Dialect> dialect) {
    Provider<DataSource> source = getProvider(DataSource.class);
    once(DataSource.class, connections);
    once(PlainSql.class, () -> new ScriptRunner(source.get(), dialect.get()));
    once(SqlSessionFactory.class, () -> UserMappers.factory(source.get(), dialect.get().codec()));
  }
}
