package dev.granary.versioned;

import java.util.List;

/**
 * One table of an image.
 *
 * @param objects a SNAP, then the DIFFs that lead from it to this table's rows
 */
public record ImageTable(String name, long rows, List<StoredObject> objects) {
  public ImageTable {
    objects = List.copyOf(objects);
  }

  /**
   * All rows of a table, or the changes since another object.
   *
   * @param id a SHA-256 of its content
   * @param local whether its rows are in this database
   * @param locations its external locations, each as a handler's name, a space and an address
   */
  public record StoredObject(
      String id, Kind kind, long rows, boolean local, List<String> locations) {
    public StoredObject {
      locations = List.copyOf(locations);
    }
  }

  /** What an object holds. */
  public enum Kind {
    SNAP,
    DIFF
  }
}
