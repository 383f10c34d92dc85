package dev.granary.pick.internal;

import com.typesafe.config.Config;
import dev.granary.pick.internal.blob.BlobSettings;
import dev.granary.pick.internal.elastic.ClusterSettings;
import dev.granary.pick.internal.index.IndexerSettings;
import dev.granary.pick.internal.route.RouteSettings;
import dev.granary.sql.internal.postgres.server.PostgresSettings;

/** One store's checked settings. */
record PickSettings(
    PostgresSettings postgres,
    ClusterSettings cluster,
    RouteSettings routes,
    IndexerSettings indexer,
    BlobSettings blobs) {
  /** Reads what is below {@code granary}. */
  static PickSettings read(Config config) {
    return new PickSettings(
        PostgresSettings.read(config),
        ClusterSettings.read(config),
        RouteSettings.read(config),
        IndexerSettings.read(config),
        BlobSettings.read(config));
  }
}
