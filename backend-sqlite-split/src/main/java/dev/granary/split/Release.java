package dev.granary.split;

import dev.granary.split.internal.folder.ReleaseFolder;
import java.nio.file.Path;
import java.util.List;

/**
 * A sealed release.
 *
 * @param id a SHA-256, in hexadecimal, of its definitions, placements, rows and files. The order in
 *     which they were added and the time of the build make no difference.
 * @param folder where it lies; move or copy the folder as a whole
 * @param tables sorted by name
 * @param files how many accompanying files it has
 */
public record Release(String id, Path folder, List<ShippedTable> tables, long files) {
  public Release {
    tables = List.copyOf(tables);
  }

  /**
   * Reads the release in a folder, without a store. One with a file that is missing or changed is
   * corrupt.
   */
  public static Release verify(Path folder) {
    ReleaseFolder release = ReleaseFolder.read(folder);
    release.checkWhole();
    return release.describe();
  }

  /** A table of a release, with the number of rows that it was built with. */
  public record ShippedTable(String name, Placement placement, long rows) {}
}
