package dev.granary.pick.internal;

import com.google.inject.Provider;
import com.google.inject.multibindings.OptionalBinder;
import com.google.inject.name.Names;
import dev.granary.Gauge;
import dev.granary.pick.BlobStorage;
import dev.granary.pick.Blobs;
import dev.granary.pick.Datastore;
import dev.granary.pick.Indexing;
import dev.granary.pick.Items;
import dev.granary.pick.internal.blob.BlobPlaces;
import dev.granary.pick.internal.blob.BlobSettings;
import dev.granary.pick.internal.blob.OpenBlobs;
import dev.granary.pick.internal.database.HistorySnapshots;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.database.RemoteProperties;
import dev.granary.pick.internal.elastic.Cluster;
import dev.granary.pick.internal.elastic.ClusterSettings;
import dev.granary.pick.internal.elastic.IndexManager;
import dev.granary.pick.internal.elastic.PropertyIndex;
import dev.granary.pick.internal.index.IndexMapper;
import dev.granary.pick.internal.index.IndexRegistry;
import dev.granary.pick.internal.index.Indexer;
import dev.granary.pick.internal.index.IndexerSettings;
import dev.granary.pick.internal.index.OpenIndexing;
import dev.granary.pick.internal.index.ReadCounter;
import dev.granary.pick.internal.items.OpenItems;
import dev.granary.pick.internal.route.IndexReads;
import dev.granary.pick.internal.route.PickRouter;
import dev.granary.pick.internal.route.RouteSettings;
import dev.granary.pick.internal.route.Scopes;
import dev.granary.pick.internal.view.Calculations;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.store.PostgresModule;
import dev.granary.sql.internal.statement.Dialect;
import java.util.List;
import java.util.Map;

/** The bindings of one store. Each is made when it is first asked for. */
final class PickModule extends PostgresModule {
  private final PickSettings settings;

  PickModule(PickSettings settings) {
    this.settings = settings;
  }

  @Override
  protected void configure() {
    bindPostgres(settings.postgres());
    bind(Dialect.class).toInstance(PostgresDialect.INSTANCE);
    bind(ClusterSettings.class).toInstance(settings.cluster());
    bind(RouteSettings.class).toInstance(settings.routes());
    bind(IndexerSettings.class).toInstance(settings.indexer());
    bind(BlobSettings.class).toInstance(settings.blobs());

    part(ItemDatabase.class);
    part(ItemDatabase.Listener.class, Housekeeping.class);
    part(Database.class, ItemDatabase.class, ItemDatabase::connections);
    part(HistorySnapshots.class);
    bindBackend(
        PickBackend.class,
        getProvider(PickRouter.class),
        Datastore.DATABASE.target(),
        PickRouter::isReplicable);

    Provider<ItemDatabase> database = getProvider(ItemDatabase.class);
    bind(String.class)
        .annotatedWith(Names.named(PropertyIndex.STORE_ID))
        .toProvider(
            (Provider<String>)
                () ->
                    database.get().check(connection -> IndexMapper.MAPPERS.on(connection).store()));
    part(Cluster.class);
    part(IndexManager.class);
    part(RemoteProperties.class, PropertyIndex.class);
    part(IndexRegistry.class);
    part(Calculations.class);
    part(Indexer.class);
    part(ReadCounter.class);
    part(Indexing.class, OpenIndexing.class);

    bindGauges(
        Indexing.class,
        indexing ->
            List.of(
                new Gauge("granary.outbox.pending", Map.of(), () -> indexing.status().pending()),
                new Gauge(
                    "granary.outbox.set_aside", Map.of(), () -> indexing.status().setAside())));
    part(Scopes.class);
    part(IndexReads.class);
    part(PickRouter.class);
    part(Items.class, OpenItems.class);

    OptionalBinder.newOptionalBinder(binder(), BlobStorage.class);
    part(BlobPlaces.class);
    part(Blobs.class, OpenBlobs.class);
  }
}
