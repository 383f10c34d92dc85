package dev.granary.versioned.internal;

import dev.granary.internal.Resources;
import dev.granary.spi.AutoCommit;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.spi.WriteSession;
import dev.granary.sql.internal.postgres.table.SchemaTables;
import dev.granary.sql.internal.postgres.table.TableSession;
import dev.granary.sql.internal.session.SqlBackend;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.versioned.internal.meta.History;
import dev.granary.versioned.internal.meta.RepositoryDatabase;
import dev.granary.versioned.internal.read.TagSnapshots;
import dev.granary.versioned.internal.read.WorkingTreeSide;
import dev.granary.versioned.internal.settings.VersionedSettings;
import jakarta.inject.Inject;

/** One open store: the checked-out tables of its repository, with its tags as snapshots. */
final class VersionedBackend implements SqlBackend {
  private final RepositoryDatabase host;
  private final String repository;
  private final SchemaTables tables;
  private final TagSnapshots snapshots;

  @Inject
  VersionedBackend(
      RepositoryDatabase host,
      VersionedSettings settings,
      SchemaTables tables,
      TagSnapshots snapshots) {
    this.host = host;
    this.repository = settings.repository();
    this.tables = tables;
    this.snapshots = snapshots;
    try {
      if (!isReady()) {
        init(host, repository);
      }
    } catch (RuntimeException failure) {
      Resources.cleanUp(failure, host::close);
      throw failure;
    }
  }

  /** Makes a repository and its schema, where they are missing. */
  static void init(RepositoryDatabase host, String repository) {
    host.run(
        meta -> {
          History history = new History(meta, History.checkName(repository));
          history.create();
          history.createSchema();
          return history;
        });
  }

  @Override
  public ReadSession read(ReadSession.Scope scope) {
    TableSession session = tables.read();
    WorkingTreeSide.of(host, repository, session, false);
    return session;
  }

  @Override
  public ReadSession read(TransactionMode mode) {
    return tables.read(mode);
  }

  @Override
  public WriteSession write(TransactionMode mode) {
    return tables.write(mode);
  }

  @Override
  public AutoCommit autoCommit(TransactionMode mode) {
    return tables.autoCommit(mode);
  }

  @Override
  public SnapshotKeeper snapshots() {
    return snapshots;
  }

  @Override
  public void close() {
    host.close();
  }

  /** Without a mapper, which a short-lived process would take long to load. */
  private boolean isReady() {
    return !host.database()
        .withConnection(
            connection ->
                host.meta(connection)
                    .texts(
                        "SELECT 1 FROM _granary.repository JOIN pg_catalog.pg_namespace ON"
                            + " nspname::text = name WHERE name = ?",
                        repository))
        .isEmpty();
  }
}
