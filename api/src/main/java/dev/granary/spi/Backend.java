package dev.granary.spi;

/**
 * One open store. Thread-safe. It and its sessions throw only {@link
 * dev.granary.error.GranaryException}s, and what a caller's own stream throws.
 */
public interface Backend extends AutoCloseable {
  /** Starts a session that sees all that is committed. */
  ReadSession read(ReadSession.Scope scope);

  /** Starts a serializable transaction. */
  WriteSession write();

  SnapshotKeeper snapshots();

  @Override
  void close();
}
