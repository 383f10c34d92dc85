package dev.granary.internal.access;

import dev.granary.Reader;
import dev.granary.error.BadInputException;
import dev.granary.spi.ReadSession.Scope;
import java.util.function.Function;
import java.util.function.Supplier;

/** The reader that {@link dev.granary.Store#read} lends out. */
final class ScopedReader extends CheckedReader {
  private final Supplier<Access> shared;
  private boolean ended;

  private ScopedReader(BackendGuard guard, Supplier<Access> shared) {
    super(guard);
    this.shared = shared;
  }

  static <T> T run(
      BackendGuard guard, Supplier<Access> shared, OpenStreams streams, Function<Reader, T> work) {
    ScopedReader reader = new ScopedReader(guard, shared);
    long mark = streams.mark();
    try {
      return work.apply(reader);
    } finally {
      reader.ended = true;
      streams.closeSince(mark);
    }
  }

  @Override
  Access access(Scope scope) {
    guard.checkOpen();
    if (ended) {
      throw new BadInputException(
          "The reader has ended. Use it inside the work that it is given to.");
    }
    return shared.get();
  }

  @Override
  boolean streamsOwnSessions() {
    return false;
  }
}
