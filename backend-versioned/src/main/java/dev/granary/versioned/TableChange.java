package dev.granary.versioned;

/** How one table differs between two moments. */
public record TableChange(String table, Kind kind, long inserts, long updates, long deletes) {
  /** What became of its definition. */
  public enum Kind {
    CREATED,
    DROPPED,
    ALTERED,
    /** Only rows differ. */
    CHANGED
  }
}
