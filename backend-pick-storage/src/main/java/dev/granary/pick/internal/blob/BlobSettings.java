package dev.granary.pick.internal.blob;

import com.typesafe.config.Config;
import dev.granary.spi.Settings;
import java.nio.file.Path;
import java.util.Set;

/** The checked section {@code pick-storage.blobs}. */
public record BlobSettings(String storage, Path folder) {
  private static final String STORAGE = "pick-storage.blobs.storage";
  private static final String FOLDER = "pick-storage.blobs.folder";

  /** Reads what is below {@code granary}. */
  public static BlobSettings read(Config config) {
    String storage = config.getString(STORAGE);
    if (!Set.of(DatabaseBlobs.NAME, FolderBlobs.NAME).contains(storage)) {
      throw Settings.invalid(config, STORAGE, "Give database or folder.");
    }
    return new BlobSettings(
        storage,
        config.hasPath(FOLDER)
            ? Settings.path(config, FOLDER)
            : Settings.path(config, "data-dir").resolve("blobs"));
  }
}
