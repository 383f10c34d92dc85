package dev.granary.versioned;

import dev.granary.value.Key;
import dev.granary.versioned.Conflict.Side;
import java.util.stream.Stream;

/**
 * A merge, revert or cherry-pick that conflicts have stopped. It is kept in the database, so any
 * process can go on with it. The tables change only when it is finished; what is written to them
 * meanwhile counts as ours.
 *
 * <p>Each {@code settle} returns how many conflicts are left, which may be new ones. Once the merge
 * has ended, every call is not found. Thread-safe.
 */
public interface PendingMerge {
  /** The message that its image will have. */
  String message();

  /** Those that the last step left, table by table. */
  Stream<Conflict> conflicts();

  /** Settles one row, or changes what was decided for it. */
  long settle(String table, Key key, Resolution resolution);

  /** Settles all conflicts of a table for one side, and those that come of it in that table. */
  long settle(String table, Side side);

  /**
   * Settles all conflicts for one side. Some stay if that side's rows break a rule that the other
   * added.
   */
  long settle(Side side);

  /** Merges again with all that was decided, and commits unless that leaves conflicts. */
  Merge finish();

  /**
   * Ends the merge and makes the tables those of HEAD, which discards what was written to them
   * meanwhile.
   */
  void abort();

  /** Ends the merge and leaves the tables as they are. */
  void abortKeepingChanges();
}
