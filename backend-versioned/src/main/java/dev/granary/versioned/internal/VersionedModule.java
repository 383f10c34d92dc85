package dev.granary.versioned.internal;

import dev.granary.Router;
import dev.granary.spi.Backend;
import dev.granary.sql.internal.plain.StoreModule;
import dev.granary.sql.internal.postgres.table.SchemaTables;
import dev.granary.sql.internal.statement.Dialect;
import dev.granary.versioned.Versions;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.read.TagSnapshots;
import dev.granary.versioned.internal.read.Targets;
import dev.granary.versioned.internal.remote.Fetcher;
import dev.granary.versioned.internal.remote.Servers;
import dev.granary.versioned.internal.settings.VersionedSettings;
import javax.sql.DataSource;

/** The bindings of one store. Each is made when it is first asked for. */
final class VersionedModule extends StoreModule {
  private final VersionedSettings settings;

  VersionedModule(VersionedSettings settings) {
    this.settings = settings;
  }

  @Override
  protected void configure() {
    String repository = settings.repository();
    bind(VersionedSettings.class).toInstance(settings);
    bind(Router.class).toInstance(Targets::route);
    part(
        RepositoryDatabase.class,
        VersionedSettings.class,
        given -> RepositoryDatabase.open(given.postgres(), repository, true));
    part(
        SchemaTables.class,
        RepositoryDatabase.class,
        host -> new SchemaTables(host.database(), repository, route -> Targets.check(route, true)));
    part(Servers.class);
    part(Fetcher.class);
    part(TagSnapshots.class);
    part(Backend.class, VersionedBackend.class);
    part(Versions.class, Repositories.class);
    part(DataSource.class, RepositoryDatabase.class, host -> host.database().plain());
    part(Dialect.class, SchemaTables.class, SchemaTables::dialect);
    bindPlainSql();
  }
}
