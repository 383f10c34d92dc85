package dev.granary.internal.access;

import dev.granary.Metadata;
import dev.granary.Reader;
import dev.granary.Router;
import dev.granary.Transaction;
import dev.granary.error.BadInputException;
import dev.granary.internal.Resources;
import dev.granary.spi.ReadSession.Scope;
import dev.granary.spi.WriteSession;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A transaction as its work sees it. A failed write spoils it on every backend because it does so
 * on PostgreSQL, where going on would cost a savepoint for each write.
 */
final class OpenTransaction extends CheckedStore implements Transaction {
  private final WriteSession session;
  private final OpenStreams streams = new OpenStreams();
  private final Access shared;
  private @Nullable Throwable spoiledBy;
  private boolean ended;

  private OpenTransaction(BackendGuard guard, WriteSession session, Router router) {
    super(guard);
    this.session = session;
    this.shared = new SessionAccess(session, router, true, Optional.empty(), streams);
  }

  /** Runs the work; if this returns, the session is fit to commit. */
  static <T> T run(
      BackendGuard guard, WriteSession session, Router router, Function<Transaction, T> work) {
    OpenTransaction transaction = new OpenTransaction(guard, session, router);
    try {
      return transaction.perform(work);
    } finally {
      transaction.ended = true;
    }
  }

  @Override
  Access access(Scope scope) {
    checkUsable();
    return shared;
  }

  @Override
  <T> T writing(Predicate<String> touched, Function<Access, T> work) {
    checkUsable();
    try {
      streams.detach(touched);
      return work.apply(shared);
    } catch (RuntimeException | Error failure) {
      spoiledBy = failure;
      throw failure;
    }
  }

  @Override
  public Metadata metadata() {
    return new CheckedMetadata(this);
  }

  @Override
  public <T> T inTransaction(Function<Transaction, T> work) {
    checkUsable();
    session.beginNested();
    T result;
    try {
      result = perform(work);
    } catch (Throwable failure) {
      spoiledBy = failure;
      Resources.cleanUp(
          failure,
          () -> {
            session.endNested(false);
            spoiledBy = null;
          });
      throw failure;
    }
    session.endNested(true);
    return result;
  }

  @Override
  public <T> T read(Function<Reader, T> work) {
    checkUsable();
    return ScopedReader.run(guard, () -> access(Scope.MANY_READS), streams, work);
  }

  WriteSession session() {
    checkUsable();
    return session;
  }

  private <T> T perform(Function<Transaction, T> work) {
    long mark = streams.mark();
    try {
      T result = work.apply(this);
      checkUsable();
      return result;
    } finally {
      streams.closeSince(mark);
    }
  }

  private void checkUsable() {
    guard.checkOpen();
    if (ended) {
      throw new BadInputException(
          "The transaction has ended. Use it inside the work that it is given to.");
    }
    if (spoiledBy != null) {
      throw new BadInputException(
          "A write in this transaction failed, so all of it rolls back. To go on after a failure,"
              + " make the write in a nested transaction.",
          spoiledBy);
    }
  }
}
