package dev.granary.pick.internal;

import com.google.inject.Provider;
import dev.granary.error.GranaryException;
import dev.granary.pick.internal.blob.BlobPlaces;
import dev.granary.pick.internal.database.HistorySnapshots;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.route.Scopes;
import jakarta.inject.Inject;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Follows writes: it empties the thread's caches, and clears away what was dropped or purged. */
final class Housekeeping implements ItemDatabase.Listener {
  private static final Logger LOG = LoggerFactory.getLogger(Housekeeping.class);

  private final Scopes scopes;
  private final Provider<HistorySnapshots> snapshots;
  private final Provider<BlobPlaces> blobs;

  /** The last two need the database, which needs this. */
  @Inject
  Housekeeping(Scopes scopes, Provider<HistorySnapshots> snapshots, Provider<BlobPlaces> blobs) {
    this.scopes = scopes;
    this.snapshots = snapshots;
    this.blobs = blobs;
  }

  @Override
  public void wrote() {
    scopes.wrote();
  }

  @Override
  public void removed() {
    try {
      snapshots.get().removeUnusedTypes();
      blobs.get().sweep();
    } catch (GranaryException afterTheCommit) {
      LOG.warn(
          "What was dropped or purged is not all cleared away yet: {}",
          afterTheCommit.getMessage());
    }
  }
}
