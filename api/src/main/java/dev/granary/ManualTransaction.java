package dev.granary;

/**
 * A transaction that its caller ends, for a framework that begins and commits in separate calls.
 * Applications use {@link Store#inTransaction}. It is for one thread, and is never retried.
 */
public interface ManualTransaction extends AutoCloseable {
  Transaction transaction();

  /** Begins a part that can be rolled back alone. End it before this one. */
  ManualTransaction nest();

  /** Throws if the commit is bound to fail, as after a failed write or a time-out. */
  void verify();

  /**
   * Makes it no longer the thread's transaction, so that the thread can write outside it. It keeps
   * its locks.
   */
  void suspend();

  void resume();

  /**
   * Ends it, by a rollback if this throws anything but an {@link
   * dev.granary.error.OutcomeUnknownException}.
   */
  void commit();

  /** Rolls back, unless it has ended. */
  @Override
  void close();
}
