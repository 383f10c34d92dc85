package dev.granary.spi;

import dev.granary.error.GranaryException;
import dev.granary.internal.DurableFiles;
import java.io.IOException;
import java.nio.file.Path;

/** For a backend that keeps files of its own. */
public final class StoreFiles {
  private StoreFiles() {}

  /** Flushes a file, or a folder's list of names, to the disk. Never pass a file that is locked. */
  public static void sync(Path path) throws IOException {
    DurableFiles.sync(path);
  }

  /**
   * The error for a failed attempt: permission denied, limit exceeded for a full disk, or else
   * unavailable.
   *
   * @param action what follows "Cannot" in the message, such as "read the manifest"
   */
  public static GranaryException failure(String action, IOException cause) {
    return DurableFiles.translate(action, cause);
  }
}
