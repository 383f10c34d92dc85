package dev.granary;

import java.util.List;
import java.util.stream.Stream;

/**
 * The named snapshots of a store. Names follow the rules for table names; an unknown one is not
 * found. Creating, restoring and dropping from inside a transaction's work is bad input.
 */
public interface Snapshots {
  /** Captures all that is committed, and nothing of a transaction that is still open. */
  Snapshot create(String name);

  /** Oldest first. */
  List<Snapshot> list();

  Snapshot open(String name);

  /**
   * The rows that differ between two snapshots, by table name and then key. Close the stream.
   *
   * <p>Columns are matched by name, and one that a side lacks counts as null there. Any other
   * spelling is a change, such as 1.0 to 1.00. If a table's key has other columns or types on the
   * two sides, all its old rows are deletes, followed by all its new rows as inserts.
   */
  Stream<Change> diff(String from, String to);

  /** As {@link #diff(String, String)}, from a snapshot to now. */
  Stream<Change> diff(String from);

  /**
   * Makes all rows and table definitions those of the snapshot, atomically. Tables made since are
   * dropped. Every snapshot stays. A table that has a generated key both now and in the snapshot
   * does not hand out its keys again.
   */
  void restore(String name);

  void drop(String name);
}
