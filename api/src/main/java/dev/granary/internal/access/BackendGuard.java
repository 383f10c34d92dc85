package dev.granary.internal.access;

import dev.granary.error.BadInputException;
import dev.granary.spi.Backend;
import java.util.Iterator;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;

/**
 * Stands before a backend, and refuses calls after close and writes that would wait on themselves.
 */
final class BackendGuard {
  private final Backend backend;
  private final AtomicBoolean closed;

  @SuppressWarnings("ThreadLocalUsage") // It is about this store, and is removed after each write.
  private final ThreadLocal<Boolean> writing;

  BackendGuard(Backend backend) {
    this(backend, new AtomicBoolean(), new ThreadLocal<>());
  }

  private BackendGuard(Backend backend, AtomicBoolean closed, ThreadLocal<Boolean> writing) {
    this.backend = backend;
    this.closed = closed;
    this.writing = writing;
  }

  /** The same gate before another view of the same store. */
  BackendGuard before(Backend view) {
    return new BackendGuard(view, closed, writing);
  }

  boolean guardsSameStore(BackendGuard other) {
    return closed.equals(other.closed);
  }

  Backend backend() {
    checkOpen();
    return backend;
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
    checkOpen();
    if (writing.get() != null) {
      throw new BadInputException(
          "This thread is inside a transaction or bulk write of the same store. Make the call"
              + " through the Transaction, or after it ends.");
    }
    writing.set(true);
    try {
      return work.apply(backend);
    } finally {
      writing.remove();
    }
  }

  void close() {
    if (closed.compareAndSet(false, true)) {
      backend.close();
    }
  }
}
