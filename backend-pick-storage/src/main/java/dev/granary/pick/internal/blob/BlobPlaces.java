package dev.granary.pick.internal.blob;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadConfigurationException;
import dev.granary.pick.BlobStorage;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.sql.internal.transaction.TransactionMode;
import jakarta.inject.Inject;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The storages that this process can reach, and the clearing away of content that is no longer
 * wanted.
 */
public final class BlobPlaces {
  private static final Logger LOG = LoggerFactory.getLogger(BlobPlaces.class);

  private final ItemDatabase database;
  private final Map<String, BlobStorage> storages = new HashMap<>();
  private final BlobStorage chosen;

  @Inject
  BlobPlaces(ItemDatabase database, BlobSettings settings, Optional<BlobStorage> plugged) {
    this.database = database;
    Stream.concat(
            Stream.of(new DatabaseBlobs(database), new FolderBlobs(settings.folder())),
            plugged.stream())
        .forEach(storage -> storages.put(storage.name(), storage));
    this.chosen = plugged.orElseGet(() -> named(settings.storage()));
  }

  /** Deletes the content of doomed blobs. What cannot be reached is left for the next time. */
  public void sweep() {
    List<BlobMapper.BlobRow> doomed =
        records(
            mapper -> {
              mapper.doomAbandoned();
              return mapper.doomed();
            });
    for (BlobMapper.BlobRow blob : doomed) {
      try {
        named(blob.storage()).delete(UUID.fromString(blob.id()));
        records(
            mapper -> {
              mapper.remove(blob.id());
              return blob;
            });
      } catch (IOException | RuntimeException failure) {
        LOG.warn("The content of blob {} is not deleted yet: {}", blob.id(), failure.toString());
      }
    }
  }

  /** Where new blobs go. */
  BlobStorage chosen() {
    return chosen;
  }

  BlobStorage named(String name) {
    BlobStorage storage = storages.get(name);
    if (storage == null) {
      throw new BadConfigurationException(
          "The blob is in the storage %s. Bind that BlobStorage when opening the store."
              .formatted(quote(name)));
    }
    return storage;
  }

  /** Runs a short transaction on the records. */
  <T> T records(Function<BlobMapper, T> work) {
    return database
        .connections()
        .inTransaction(
            TransactionMode.READ_COMMITTED,
            connection -> work.apply(BlobMapper.MAPPERS.on(connection)));
  }
}
