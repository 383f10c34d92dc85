package dev.granary.split;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.granary.Metadata;
import dev.granary.Store;
import dev.granary.split.internal.release.ReleaseDraft;
import java.nio.file.Path;
import java.util.Map;

/**
 * Makes a release: fill a scratch store through the common API, then {@link #seal} it. Closing
 * without sealing leaves nothing behind.
 *
 * <p>A table's {@link Placement} comes from the first of: the marks given here, {@code
 * granary.sqlite-split.tables} in the configuration, and its definition. Creating a reference from
 * an immutable table to a mutable one is bad input.
 */
public interface ReleaseBuilder extends AutoCloseable {
  /** Starts a release in a folder that is absent or empty, with the marks in definitions alone. */
  static ReleaseBuilder create(Path folder) {
    return create(folder, ConfigFactory.empty(), Map.of());
  }

  /** As {@link #create(Path)}, with marks by table name. No configured store is opened. */
  static ReleaseBuilder create(Path folder, Config config, Map<String, Placement> marks) {
    return ReleaseDraft.start(folder, config, marks);
  }

  Store store();

  Metadata metadata();

  /**
   * Adds a file, or a folder with all that is below it, at a relative path among the release's
   * files.
   */
  void addFiles(Path source, String path);

  /**
   * Writes the release, which appears in its folder whole or not at all, and ends the builder. A
   * mark for a table that doesn't exist is bad input, as is a shipped row of a mixed table that
   * refers to a mutable table.
   */
  Release seal();

  @Override
  void close();
}
