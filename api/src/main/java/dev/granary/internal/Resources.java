package dev.granary.internal;

import com.google.common.collect.AbstractIterator;
import dev.granary.error.BadInputException;
import java.util.Iterator;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** Streams that hold something which must be given back. */
public final class Resources {
  private Resources() {}

  /** A stream that runs {@code release} once: when it is closed, is exhausted or fails. */
  public static <T> Stream<T> stream(Iterator<T> source, Runnable release) {
    Releasing<T> iterator = new Releasing<>(source, release);
    return StreamSupport.stream(
            Spliterators.spliteratorUnknownSize(iterator, Spliterator.ORDERED), false)
        .onClose(iterator::close);
  }

  /** Runs a clean-up after a failure, which stays the one that is reported. */
  public static void cleanUp(Throwable failure, Runnable cleanUp) {
    try {
      cleanUp.run();
    } catch (RuntimeException second) {
      failure.addSuppressed(second);
    }
  }

  private static final class Releasing<T> extends AbstractIterator<T> {
    private final Iterator<T> source;
    private final Runnable release;
    private boolean closed;

    Releasing(Iterator<T> source, Runnable release) {
      this.source = source;
      this.release = release;
    }

    @Override
    protected @Nullable T computeNext() {
      if (closed) {
        throw new BadInputException(
            "The stream is closed. Read it before it, or the work that opened it, ends.");
      }
      try {
        if (source.hasNext()) {
          return source.next();
        }
      } catch (RuntimeException | Error failure) {
        cleanUp(failure, this::close);
        throw failure;
      }
      close();
      return endOfData();
    }

    void close() {
      if (!closed) {
        closed = true;
        release.run();
      }
    }
  }
}
