package dev.granary.query;

/**
 * What a {@linkplain Query#lock locking read} does about a row that another transaction has locked
 * or written.
 */
public enum Lock {
  /** Waits for that transaction to end. */
  WAIT,
  /** Fails at once with a {@link dev.granary.error.ConflictException}. */
  NO_WAIT,
  /** Passes over the row, as the workers of a queue do. */
  SKIP_LOCKED
}
