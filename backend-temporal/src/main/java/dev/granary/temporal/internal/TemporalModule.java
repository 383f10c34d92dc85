package dev.granary.temporal.internal;

import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import dev.granary.sql.internal.postgres.store.PostgresModule;
import dev.granary.sql.internal.postgres.table.SchemaTables;
import dev.granary.sql.internal.statement.Dialect;
import dev.granary.temporal.Temporal;
import dev.granary.temporal.internal.session.CallContext;
import dev.granary.temporal.internal.session.Routes;
import dev.granary.temporal.internal.session.TemporalBackend;
import dev.granary.temporal.internal.session.TemporalDatabase;
import dev.granary.temporal.internal.session.TemporalSettings;
import java.time.Clock;

/** The bindings of one store. Each is made when it is first asked for. */
final class TemporalModule extends PostgresModule {
  private final TemporalSettings settings;

  TemporalModule(TemporalSettings settings) {
    this.settings = settings;
  }

  @Override
  protected void configure() {
    bind(TemporalSettings.class).toInstance(settings);
    bindPostgres(settings.postgres());
    bind(Clock.class).toInstance(Clock.systemUTC());
    part(
        Database.class,
        PostgresSettings.class,
        postgres -> TemporalDatabase.connect(postgres, settings));
    part(
        SchemaTables.class,
        Database.class,
        database ->
            new SchemaTables(
                database, settings.schema(), Routes.PRIMARY.target(), Routes::checkPresent));
    part(TemporalDatabase.class);
    part(CallContext.class);
    bindBackend(
        TemporalBackend.class, () -> Routes::route, Routes.PRIMARY.target(), operation -> true);
    part(Temporal.class, OpenTemporal.class);

    part(Dialect.class, SchemaTables.class, SchemaTables::dialect);
  }
}
