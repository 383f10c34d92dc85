package dev.granary.pick.internal;

import dev.granary.Router;
import dev.granary.error.GranaryException;
import dev.granary.internal.access.Views;
import dev.granary.pick.BlobStorage;
import dev.granary.pick.Blobs;
import dev.granary.pick.Indexing;
import dev.granary.pick.Items;
import dev.granary.pick.internal.blob.BlobPlaces;
import dev.granary.pick.internal.blob.OpenBlobs;
import dev.granary.pick.internal.database.HistorySnapshots;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.elastic.Cluster;
import dev.granary.pick.internal.elastic.Indexes;
import dev.granary.pick.internal.elastic.PropertyIndex;
import dev.granary.pick.internal.index.Generations;
import dev.granary.pick.internal.index.IndexMapper;
import dev.granary.pick.internal.index.IndexUpkeep;
import dev.granary.pick.internal.index.Indexer;
import dev.granary.pick.internal.index.Machinery;
import dev.granary.pick.internal.items.OpenItems;
import dev.granary.pick.internal.items.Parts;
import dev.granary.pick.internal.route.IndexReads;
import dev.granary.pick.internal.route.PickRouter;
import dev.granary.pick.internal.route.RoutedSession;
import dev.granary.pick.internal.route.Scopes;
import dev.granary.pick.internal.view.Calculations;
import dev.granary.spi.Backend;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.spi.WriteSession;
import java.time.Duration;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One open store: its parts, wired together. */
final class PickBackend implements Backend, ItemDatabase.Listener {
  private static final Logger LOG = LoggerFactory.getLogger(PickBackend.class);
  private static final Duration STOPPING_TIME = Duration.ofSeconds(5);

  private final PickSettings settings;
  private final ItemDatabase database;
  private final Machinery machinery;
  private final Indexer indexer;
  private final Scopes scopes = new Scopes();
  private final PickRouter router;
  private final IndexReads index;
  private final HistorySnapshots snapshots;
  private final BlobPlaces blobs;

  private PickBackend(PickSettings settings, Optional<BlobStorage> plugged) {
    this.settings = settings;
    Cluster cluster = new Cluster(settings.cluster());
    PropertyIndex properties = new PropertyIndex(cluster, this::storeId);
    Indexes indexes = new Indexes(cluster);
    this.database = ItemDatabase.open(settings.postgres(), properties, this);
    this.machinery =
        new Machinery(
            database,
            cluster,
            indexes,
            new Generations(database, indexes),
            new Calculations(),
            settings.indexer());
    this.indexer = new Indexer(machinery, properties);
    this.router = new PickRouter(machinery, indexer, scopes, settings.routes());
    this.index = new IndexReads(machinery);
    this.snapshots = new HistorySnapshots(database);
    this.blobs = new BlobPlaces(database, settings.blobs(), plugged);
  }

  static PickBackend open(PickSettings settings, Optional<BlobStorage> plugged) {
    PickBackend backend = new PickBackend(settings, plugged);

    if (backend.machinery.cluster().isConfigured() && settings.indexer().background()) {
      backend.indexer.start();
    }
    return backend;
  }

  @Override
  public ReadSession read(ReadSession.Scope scope) {
    return new RoutedSession(database, index, scope);
  }

  @Override
  public WriteSession write() {
    return database.write();
  }

  @Override
  public SnapshotKeeper snapshots() {
    return snapshots;
  }

  @Override
  public void wrote() {
    scopes.wrote();
  }

  @Override
  public void removed() {
    try {
      snapshots.removeUnusedTypes();
      blobs.sweep();
    } catch (GranaryException afterTheCommit) {
      LOG.warn(
          "What was dropped or purged is not all cleared away yet: {}",
          afterTheCommit.getMessage());
    }
  }

  @Override
  public void close() {
    indexer.close();
    try (Cluster cluster = machinery.cluster();
        database) {
      indexer.join(STOPPING_TIME);
    }
    indexer.join(STOPPING_TIME);
  }

  Router router() {
    return router;
  }

  Items items(Views views) {
    return new OpenItems(
        new Parts(machinery, indexer, router, settings.routes(), index, scopes, views));
  }

  Blobs blobs(Views views) {
    return new OpenBlobs(database, blobs, views);
  }

  Indexing indexing(Views views) {
    return new IndexUpkeep(machinery, indexer, views, index::answered);
  }

  private String storeId() {
    return database.check(connection -> IndexMapper.MAPPERS.on(connection).store());
  }
}
