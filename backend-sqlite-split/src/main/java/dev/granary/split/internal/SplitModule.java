package dev.granary.split.internal;

import com.google.inject.AbstractModule;
import com.google.inject.Provider;
import com.google.inject.Scopes;
import dev.granary.Router;
import dev.granary.spi.Backend;
import dev.granary.split.Deployments;
import dev.granary.split.Placement;
import dev.granary.split.internal.deploy.SplitDeployments;
import dev.granary.split.internal.generation.Generations;
import dev.granary.split.internal.plain.GuardedConnection;
import dev.granary.split.internal.session.SchemaRule;
import dev.granary.split.internal.snapshot.SplitSnapshots;
import dev.granary.sql.PlainSql;
import dev.granary.sql.internal.jdbc.ConnectionSource;
import dev.granary.sql.internal.plain.ScriptRunner;
import dev.granary.sql.internal.plain.UserMappers;
import dev.granary.sql.internal.sqlite.SqliteDialect;
import javax.sql.DataSource;
import org.apache.ibatis.session.SqlSessionFactory;

/** The bindings of one store. Each is made when it is first asked for. */
final class SplitModule extends AbstractModule {
  private final SplitSettings settings;

  SplitModule(SplitSettings settings) {
    this.settings = settings;
  }

  @Override
  protected void configure() {
    bind(SplitSettings.class).toInstance(settings);
    bind(Router.class).toInstance(new SplitRouter());
    // A mark moves nothing in a running store, but a misspelt one is still a mistake.
    bind(SchemaRule.class).toInstance((changed, schema) -> Placement.markOf(changed));

    Provider<Generations> generations = getProvider(Generations.class);
    Provider<SplitSnapshots> snapshots = getProvider(SplitSnapshots.class);
    Provider<SchemaRule> rule = getProvider(SchemaRule.class);
    Provider<DataSource> source = getProvider(DataSource.class);
    once(Generations.class, () -> new Generations(settings));
    once(SplitSnapshots.class, () -> new SplitSnapshots(generations.get()));
    once(Backend.class, () -> new SplitBackend(generations.get(), snapshots.get(), rule.get()));
    once(Deployments.class, () -> new SplitDeployments(generations.get(), snapshots.get()));
    once(
        DataSource.class,
        () -> new ConnectionSource(() -> GuardedConnection.open(generations.get())));
    once(PlainSql.class, () -> new ScriptRunner(source.get(), SqliteDialect.INSTANCE));
    once(
        SqlSessionFactory.class,
        () -> UserMappers.factory(source.get(), SqliteDialect.INSTANCE.codec()));
  }

  /** Provider methods would have Guice generate classes, which a short-lived process notices. */
  private <T> void once(Class<T> type, Provider<T> provider) {
    bind(type).toProvider(provider).in(Scopes.SINGLETON);
  }
}
