package dev.granary.internal.access;

import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.error.BadInputException;
import dev.granary.internal.record.RecordMapping;
import dev.granary.internal.record.TypedStore;
import dev.granary.record.RecordStore;
import dev.granary.schema.Table;
import dev.granary.spi.Backend;
import java.util.Iterator;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;

/**
 * Stands before a backend, and refuses calls after close and writes that would wait on themselves.
 */
final class BackendGuard {
  private final Backend backend;
  private final RecordMapping records;
  private final CallMonitor monitor;
  private final AtomicBoolean closed;

  @SuppressWarnings("ThreadLocalUsage") // It is about this store, and is removed after each write.
  private final ThreadLocal<Boolean> writing;

  @SuppressWarnings(
      "ThreadLocalUsage") // It is about this store, and is removed after each transaction.
  private final ThreadLocal<Transaction> current;

  BackendGuard(Backend backend, RecordMapping records, CallMonitor monitor) {
    this(backend, records, monitor, new AtomicBoolean(), new ThreadLocal<>(), new ThreadLocal<>());
  }

  private BackendGuard(
      Backend backend,
      RecordMapping records,
      CallMonitor monitor,
      AtomicBoolean closed,
      ThreadLocal<Boolean> writing,
      ThreadLocal<Transaction> current) {
    this.current = current;
    this.backend = backend;
    this.records = records;
    this.monitor = monitor;
    this.closed = closed;
    this.writing = writing;
  }

  /** The same gate before another view of the same store. */
  BackendGuard before(Backend view) {
    return new BackendGuard(view, records, monitor, closed, writing, current);
  }

  boolean guardsSameStore(BackendGuard other) {
    return closed.equals(other.closed);
  }

  Backend backend() {
    checkOpen();
    return backend;
  }

  RecordMapping records() {
    return records;
  }

  CallMonitor monitor() {
    return monitor;
  }

  /** A view of records over one of this guard's stores. */
  <T extends Record> RecordStore<T> typed(Store store, String table, Class<T> type) {
    return new TypedStore<>(
        store,
        table,
        type,
        records,
        name ->
            (store instanceof Transaction || current.get() != null
                    ? Optional.<Table>empty()
                    : backend().autoCommit().definition(name))
                .orElseGet(() -> store.describe(name)));
  }

  void checkOpen() {
    if (closed.get()) {
      throw new BadInputException("The storage is closed. Open it again.");
    }
  }

  /** Items that are refused, like any other call, once the storage is closed. */
  <T> Iterator<T> whileOpen(Iterator<T> items) {
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        checkOpen();
        return items.hasNext();
      }

      @Override
      public T next() {
        return items.next();
      }
    };
  }

  <T> T writing(Function<Backend, T> work) {
    beginWriting();
    try {
      return work.apply(backend);
    } finally {
      writing.remove();
    }
  }

  /** Makes a transaction this thread's, until {@link #leave}. */
  void enter(Transaction transaction) {
    beginWriting();
    current.set(transaction);
  }

  void leave() {
    writing.remove();
    current.remove();
  }

  private void beginWriting() {
    checkOpen();
    if (writing.get() != null) {
      throw new BadInputException(
          "This thread is inside a transaction or bulk write of the same store. Make the call"
              + " through the Transaction, or after it ends.");
    }
    writing.set(true);
  }

  Optional<Transaction> current() {
    return Optional.ofNullable(current.get());
  }

  /** Runs work with a transaction as this thread's. */
  <T> T within(Transaction transaction, Function<Transaction, T> work) {
    Transaction outer = current.get();
    current.set(transaction);
    try {
      return work.apply(transaction);
    } finally {
      if (outer == null) {
        current.remove();
      } else {
        current.set(outer);
      }
    }
  }

  void close() {
    if (closed.compareAndSet(false, true)) {
      backend.close();
    }
  }
}
