package dev.granary;

import dev.granary.error.UnsupportedException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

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

  /**
   * A store that makes each call on whichever store of this storage a supplier gives at that
   * moment.
   */
  default Store contextualStore(Supplier<Store> current) {
    throw new UnsupportedException("This storage has no contextual store.");
  }

  /** Begins a transaction, which is this thread's until it is ended or suspended. */
  default ManualTransaction begin(TransactionOptions options) {
    throw new UnsupportedException("This storage has no manual transactions.");
  }

  /** The figures of its pools, replicas and search outbox. */
  default List<Gauge> gauges() {
    return List.of();
  }
}
