package dev.granary;

import dev.granary.error.UnsupportedException;
import java.util.Optional;
import java.util.Set;

/**
 * One open store. It and all that it returns are thread-safe, and several processes may have the
 * same store open. Keep one for the life of the application.
 */
public interface Storage extends AutoCloseable {
  Store store();

  /**
   * A store that follows the thread's transaction. Inside one, its calls are that transaction's,
   * and outside they are those of {@link #store}. So services can share one without passing it on.
   */
  default Store contextualStore() {
    throw new UnsupportedException("This storage has no contextual store.");
  }

  /** The transaction that this thread is in, if it is in one of this storage. */
  default Optional<Transaction> currentTransaction() {
    return Optional.empty();
  }

  Metadata metadata();

  Snapshots snapshots();

  /** The router in use, with its wrappers. */
  Router router();

  /** The backend's name, as in the configuration. */
  String backend();

  Set<Capability> capabilities();

  /**
   * Returns one of the types that the {@link #capabilities} offer. Any other throws {@link
   * dev.granary.error.UnsupportedException}.
   */
  <T> T extension(Class<T> type);

  /** Frees connections and threads. Later calls are bad input; closing again does nothing. */
  @Override
  void close();
}
