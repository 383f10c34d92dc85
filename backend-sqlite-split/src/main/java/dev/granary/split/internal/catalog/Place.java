package dev.granary.split.internal.catalog;

/** Where a statement finds a table's rows. */
public enum Place {
  /** The release, on a connection that has nothing else open. */
  RELEASE_ALONE,
  /** The release, attached to the mutable file. */
  RELEASE,
  MUTABLE,
  BOTH
}
