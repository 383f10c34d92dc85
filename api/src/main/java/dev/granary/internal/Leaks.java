package dev.granary.internal;

import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.util.Iterator;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

/** Gives back what a stream holds if the caller drops the stream without closing it. */
public final class Leaks {
  private static final Cleaner CLEANER = Cleaner.create();
  private static final long SEARCH_PAUSE_NANOS = TimeUnit.SECONDS.toNanos(10);
  private static final AtomicInteger OPEN = new AtomicInteger();
  private static final AtomicLong LAST_SEARCH =
      new AtomicLong(System.nanoTime() - SEARCH_PAUSE_NANOS);

  private Leaks() {}

  /** As {@link Resources#stream}. Neither argument may refer to the result. */
  public static <T> Stream<T> stream(Iterator<T> source, Runnable release) {
    Throwable opened = new Throwable("The stream was opened here");
    AtomicBoolean closed = new AtomicBoolean();
    Iterator<T> handle = new Handle<>(source);
    OPEN.incrementAndGet();
    Cleaner.Cleanable cleanable =
        CLEANER.register(
            handle,
            () -> {
              OPEN.decrementAndGet();
              if (!closed.get()) {
                System.getLogger(Leaks.class.getName())
                    .log(
                        System.Logger.Level.WARNING,
                        "A stream was never closed, so Granary closes it now. Use"
                            + " try-with-resources.",
                        opened);
              }
              release.run();
            });
    return Resources.stream(
        handle,
        () -> {
          closed.set(true);
          cleanable.clean();
        });
  }

  /**
   * Called by a pool that has had no free connection for a while. Only the garbage collector can
   * find a dropped stream, and threads that wait give it no reason to run.
   */
  public static void search() {
    long last = LAST_SEARCH.get();
    if (OPEN.get() > 0
        && System.nanoTime() - last >= SEARCH_PAUSE_NANOS
        && LAST_SEARCH.compareAndSet(last, System.nanoTime())) {
      System.gc();
    }
  }

  /** Is reachable for as long as the stream is, and while it is being read. */
  private static final class Handle<T> implements Iterator<T> {
    private final Iterator<T> source;

    Handle(Iterator<T> source) {
      this.source = source;
    }

    @Override
    public boolean hasNext() {
      try {
        return source.hasNext();
      } finally {
        Reference.reachabilityFence(this);
      }
    }

    @Override
    public T next() {
      try {
        return source.next();
      } finally {
        Reference.reachabilityFence(this);
      }
    }
  }
}
