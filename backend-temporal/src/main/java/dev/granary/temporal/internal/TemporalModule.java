package dev.granary.temporal.internal;

import dev.granary.Router;
import dev.granary.spi.Backend;
import dev.granary.sql.internal.plain.StoreModule;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.table.SchemaTables;
import dev.granary.sql.internal.statement.Dialect;
import dev.granary.temporal.Temporal;
import dev.granary.temporal.internal.session.CallContext;
import dev.granary.temporal.internal.session.Routes;
import dev.granary.temporal.internal.session.TemporalBackend;
import dev.granary.temporal.internal.session.TemporalDatabase;
import dev.granary.temporal.internal.session.TemporalSettings;
import java.time.Clock;
import javax.sql.DataSource;

/** The bindings of one store. Each is made when it is first asked for. */
final class TemporalModule extends StoreModule {
  private final TemporalSettings settings;

  TemporalModule(TemporalSettings settings) {
    this.settings = settings;
  }

  @Override
  protected void configure() {
    bind(TemporalSettings.class).toInstance(settings);
    bind(Router.class).toInstance(Routes::route);
    bind(Clock.class).toInstance(Clock.systemUTC());
    part(Database.class, TemporalSettings.class, TemporalDatabase::connect);
    part(
        SchemaTables.class,
        Database.class,
        database -> new SchemaTables(database, settings.schema(), Routes::checkPresent));
    part(TemporalDatabase.class);
    part(CallContext.class);
    part(Backend.class, TemporalBackend.class);
    part(Temporal.class, OpenTemporal.class);
    part(DataSource.class, Database.class, Database::plain);
    part(Dialect.class, SchemaTables.class, SchemaTables::dialect);
    bindPlainSql();
  }
}
