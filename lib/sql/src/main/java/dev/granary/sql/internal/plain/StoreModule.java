package dev.granary.sql.internal.plain;

import com.google.inject.AbstractModule;
import com.google.inject.Injector;
import com.google.inject.Key;
import com.google.inject.Provider;
import com.google.inject.Scopes;
import com.google.inject.multibindings.Multibinder;
import com.google.inject.name.Names;
import com.google.inject.spi.LinkedKeyBinding;
import dev.granary.Gauge;
import dev.granary.internal.access.GaugeSource;
import dev.granary.sql.PlainSql;
import dev.granary.sql.internal.statement.Dialect;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import javax.sql.DataSource;
import org.apache.ibatis.session.SqlSessionFactory;

/**
 * The bindings of one store of a relational backend. Each part is made when it is first asked for.
 */
public abstract class StoreModule extends AbstractModule {
  /**
   * The store's own connections for plain SQL, whatever else an application binds as the {@link
   * DataSource}.
   */
  private static final Key<DataSource> PLAIN =
      Key.get(DataSource.class, Names.named("granary.plain-sql"));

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
    part(Key.get(type), source, making);
  }

  private <T, S> void part(Key<T> key, Class<S> source, Function<S, T> making) {
    Provider<S> provider = getProvider(source);
    bind(key).toProvider((Provider<T>) () -> making.apply(provider.get())).in(Scopes.SINGLETON);
  }

  /**
   * Binds the extensions of {@link PlainSql#CAPABILITY}, over the binding of {@link Dialect} and
   * connections that a part gives.
   */
  protected final <S> void bindPlainSql(Class<S> source, Function<S, DataSource> connections) {
    Provider<Dialect> dialect = getProvider(Dialect.class);
    Provider<DataSource> plain = getProvider(PLAIN);
    part(PLAIN, source, connections);
    bind(DataSource.class).to(PLAIN);
    bind(PlainSql.class)
        .toInstance(
            (script, listener) ->
                new Script(script, dialect.get()).runAlone(plain.get(), listener));
    part(
        SqlSessionFactory.class,
        Dialect.class,
        known -> UserMappers.factory(plain.get(), known.codec()));
  }

  /** The data source that the application has bound in place of the store's own. */
  protected static Optional<DataSource> supplied(Injector injector) {
    return injector.getBinding(DataSource.class) instanceof LinkedKeyBinding<?> link
            && link.getLinkedKey().equals(PLAIN)
        ? Optional.empty()
        : Optional.of(injector.getInstance(DataSource.class));
  }

  protected final <S> void bindGauges(Class<S> source, Function<S, List<Gauge>> gauges) {
    Provider<S> provider = getProvider(source);
    Multibinder.newSetBinder(binder(), GaugeSource.class)
        .addBinding()
        .toInstance(() -> gauges.apply(provider.get()));
  }
}
