package dev.granary.versioned.internal;

import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import dev.granary.sql.internal.postgres.store.PostgresModule;
import dev.granary.sql.internal.postgres.table.SchemaTables;
import dev.granary.sql.internal.statement.Dialect;
import dev.granary.versioned.Versions;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.read.TagSnapshots;
import dev.granary.versioned.internal.read.Targets;
import dev.granary.versioned.internal.remote.Fetcher;
import dev.granary.versioned.internal.remote.Servers;
import dev.granary.versioned.internal.settings.VersionedSettings;

/** The bindings of one store. Each is made when it is first asked for. */
final class VersionedModule extends PostgresModule {
  private final VersionedSettings settings;

  VersionedModule(VersionedSettings settings) {
    this.settings = settings;
  }

  @Override
  protected void configure() {
    String repository = settings.repository();
    bind(VersionedSettings.class).toInstance(settings);
    bindPostgres(settings.postgres());
    part(
        RepositoryDatabase.class,
        PostgresSettings.class,
        postgres -> RepositoryDatabase.open(postgres, repository, true));
    part(
        SchemaTables.class,
        RepositoryDatabase.class,
        host ->
            new SchemaTables(
                host.database(),
                repository,
                Targets.CHECKED_OUT,
                route -> Targets.check(route, true)));
    part(Servers.class);
    part(Fetcher.class);
    part(TagSnapshots.class);
    bindBackend(
        VersionedBackend.class, () -> Targets::route, Targets.CHECKED_OUT, operation -> true);
    part(Versions.class, Repositories.class);
    part(Database.class, RepositoryDatabase.class, RepositoryDatabase::database);
    part(Dialect.class, SchemaTables.class, SchemaTables::dialect);
  }
}
