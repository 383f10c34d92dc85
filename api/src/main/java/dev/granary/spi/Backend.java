package dev.granary.spi;

/**
 * One open store. Thread-safe. It and its sessions throw only {@link
 * dev.granary.error.GranaryException}s, and what a caller's own stream throws.
 */
public interface Backend extends AutoCloseable {
  /** Starts a session that sees all that is committed. */
  ReadSession read(ReadSession.Scope scope);

  /**
   * Starts a serializable transaction. It may wait for other writers, or fail now or later with a
   * conflict. Its writes of rows must not wait for read sessions, which the same thread may have
   * open.
   */
  WriteSession write();

  /** Lets a call be routed before its session is opened, and perhaps be answered without one. */
  default AutoCommit autoCommit() {
    return AutoCommit.NONE;
  }

  SnapshotKeeper snapshots();

  /** Called once, possibly while sessions are open. Those must still be able to close. */
  @Override
  void close();
}
