package dev.granary.split.internal;

import com.google.inject.Injector;
import dev.granary.Router;
import dev.granary.error.BadConfigurationException;
import dev.granary.spi.Backend;
import dev.granary.split.Deployments;
import dev.granary.split.internal.deploy.SplitDeployments;
import dev.granary.split.internal.generation.Generations;
import dev.granary.split.internal.plain.GuardedConnection;
import dev.granary.split.internal.release.Placements;
import dev.granary.split.internal.session.OpenDatabases;
import dev.granary.split.internal.session.SchemaRule;
import dev.granary.split.internal.settings.SplitSettings;
import dev.granary.split.internal.snapshot.SplitSnapshots;
import dev.granary.sql.internal.jdbc.ConnectionSource;
import dev.granary.sql.internal.plain.StoreModule;
import dev.granary.sql.internal.sqlite.SqliteDialect;
import dev.granary.sql.internal.statement.Dialect;

/** The bindings of one store. Each is made when it is first asked for. */
final class SplitModule extends StoreModule {
  private final SplitSettings settings;

  SplitModule(SplitSettings settings) {
    this.settings = settings;
  }

  @Override
  protected void configure() {
    bind(SplitSettings.class).toInstance(settings);
    bind(Router.class).toInstance(new SplitRouter());
    // A mark moves nothing in a running store, but a misspelt one is still a mistake.
    bind(SchemaRule.class).toInstance((changed, schema) -> Placements.markOf(changed));

    part(Generations.class);
    bindGauges(Generations.class, OpenDatabases::gauges);
    part(SplitSnapshots.class);
    part(SplitBackend.class);
    part(
        Backend.class,
        Injector.class,
        injector -> {
          if (supplied(injector).isPresent()) {
            throw new BadConfigurationException(
                "The backend sqlite-split opens its own files, and cannot use a DataSource. Remove"
                    + " that binding.");
          }
          return injector.getInstance(SplitBackend.class);
        });
    part(Deployments.class, SplitDeployments.class);

    bind(Dialect.class).toInstance(SqliteDialect.INSTANCE);
    bindPlainSql(
        Generations.class,
        generations -> new ConnectionSource(() -> GuardedConnection.open(generations)));
  }
}
