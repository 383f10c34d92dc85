package dev.granary.internal.record;

import java.util.function.Supplier;

/**
 * A transaction that can tell Granary's own locks, which a replay may let go of for a moment, from
 * its caller's.
 */
public interface OwnLocks {
  /** Runs locking queries that the caller does not know of. */
  <T> T lockingUnseen(Supplier<T> queries);
}
