package dev.granary.pick.internal;

import dev.granary.pick.internal.database.HistorySnapshots;
import dev.granary.pick.internal.database.ItemCalls;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.elastic.Cluster;
import dev.granary.pick.internal.index.Indexer;
import dev.granary.pick.internal.index.IndexerSettings;
import dev.granary.pick.internal.route.IndexReads;
import dev.granary.pick.internal.route.RoutedSession;
import dev.granary.spi.AutoCommit;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.spi.WriteSession;
import dev.granary.sql.internal.session.SqlBackend;
import dev.granary.sql.internal.transaction.TransactionMode;
import jakarta.inject.Inject;
import java.time.Duration;

/** One open store. */
final class PickBackend implements SqlBackend {
  private static final Duration STOPPING_TIME = Duration.ofSeconds(5);

  private final ItemDatabase database;
  private final Cluster cluster;
  private final Indexer indexer;
  private final IndexReads index;

  private final HistorySnapshots snapshots;

  @Inject
  PickBackend(
      ItemDatabase database,
      Cluster cluster,
      Indexer indexer,
      IndexReads index,
      HistorySnapshots snapshots,
      IndexerSettings settings) {
    this.database = database;
    this.cluster = cluster;
    this.indexer = indexer;
    this.index = index;

    this.snapshots = snapshots;
    if (cluster.isConfigured() && settings.background()) {
      indexer.start();
    }
  }

  @Override
  public ReadSession read(ReadSession.Scope scope) {
    return new RoutedSession(database, index, scope);
  }

  @Override
  public ReadSession read(TransactionMode mode) {
    return database.read(mode);
  }

  @Override
  public WriteSession write(TransactionMode mode) {
    return database.write(mode);
  }

  @Override
  public WriteSession writeSchema(TransactionMode mode) {
    return database.writeAlone(mode);
  }

  @Override
  public AutoCommit autoCommit(TransactionMode mode) {
    return new ItemCalls(database, mode);
  }

  @Override
  public SnapshotKeeper snapshots() {
    return snapshots;
  }

  @Override
  public void close() {
    indexer.close();
    try (cluster;
        database) {
      indexer.join(STOPPING_TIME);
    }
    indexer.join(STOPPING_TIME);
  }
}
