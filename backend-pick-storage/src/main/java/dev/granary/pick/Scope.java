package dev.granary.pick;

/**
 * A unit of work on one thread, such as a request. Until it is closed, {@link Items} remembers the
 * items, unique keys and views that the thread reads, and forgets them all whenever the thread
 * writes. It does not notice other threads' writes. Scopes nest.
 */
public interface Scope extends AutoCloseable {
  /** Must be called by the thread that opened it, after any scope inside it is closed. */
  @Override
  void close();
}
