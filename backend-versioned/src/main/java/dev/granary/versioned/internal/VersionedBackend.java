package dev.granary.versioned.internal;

import dev.granary.internal.Resources;
import dev.granary.spi.Backend;
import dev.granary.spi.ReadSession;
import dev.granary.spi.WriteSession;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.server.Lease;
import dev.granary.sql.internal.postgres.table.SchemaTables;
import dev.granary.sql.internal.postgres.table.TableSession;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.Host;
import dev.granary.versioned.internal.read.LiveSide;
import dev.granary.versioned.internal.read.TagKeeper;
import dev.granary.versioned.internal.read.Targets;
import dev.granary.versioned.internal.remote.Fetcher;
import dev.granary.versioned.internal.remote.Servers;

/** One open store: the checked-out tables of its repository, and the parts that work on history. */
record VersionedBackend(
    Host host,
    String repository,
    SchemaTables tables,
    Servers servers,
    Fetcher fetcher,
    TagKeeper snapshots)
    implements Backend {
  static VersionedBackend open(VersionedSettings settings) {
    String repository = settings.repository();
    Host host = Host.open(settings.postgres(), repository, true);
    try {
      if (!isReady(host, repository)) {
        init(host, repository);
      }
    } catch (RuntimeException failure) {
      Resources.cleanUp(failure, host::close);
      throw failure;
    }
    Servers servers = new Servers(settings.postgres(), settings.passwords());
    Fetcher fetcher = new Fetcher(host, servers);
    return new VersionedBackend(
        host,
        repository,
        new SchemaTables(host.database(), repository, route -> Targets.check(route, true)),
        servers,
        fetcher,
        new TagKeeper(host, fetcher, repository, settings.author()));
  }

  /** Makes a repository and its schema, where they are missing. */
  static void init(Host host, String repository) {
    host.run(
        meta -> {
          History history = new History(meta, History.checkName(repository));
          history.create();
          history.createSchema();
          return history;
        });
  }

  /** Without a mapper, which a short-lived process would take long to load. */
  private static boolean isReady(Host host, String repository) {
    try (Lease lease = host.database().lease(PostgresDialect.INSTANCE)) {
      return !host.meta(lease.sql())
          .texts(
              "SELECT 1 FROM _granary.repository JOIN pg_catalog.pg_namespace ON nspname::text ="
                  + " name WHERE name = ?",
              repository)
          .isEmpty();
    }
  }

  @Override
  public ReadSession read(ReadSession.Scope scope) {
    ReadSession session = tables.read(scope);
    if (session instanceof TableSession full) {
      LiveSide.of(host, repository, full, false);
    }
    return session;
  }

  @Override
  public WriteSession write() {
    return tables.write();
  }

  @Override
  public void close() {
    host.close();
  }
}
