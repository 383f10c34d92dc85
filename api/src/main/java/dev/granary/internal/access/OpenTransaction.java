package dev.granary.internal.access;

import dev.granary.Metadata;
import dev.granary.Reader;
import dev.granary.Transaction;
import dev.granary.TransactionOptions;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.Resources;
import dev.granary.internal.record.OwnLocks;
import dev.granary.internal.retry.Deadline;
import dev.granary.spi.Loan;
import dev.granary.spi.ReadSession.Scope;
import dev.granary.spi.WriteSession;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A transaction as its work sees it. A failed write spoils it on every backend because it does so
 * on PostgreSQL, where going on would cost a savepoint for each write.
 */
final class OpenTransaction extends CheckedStore implements Transaction, OwnLocks {
  private final WriteSession session;
  private final StoreContext context;
  private final TransactionOptions options;
  private final Deadline deadline;
  private final OpenStreams streams = new OpenStreams();
  private final Access shared;
  private final List<Runnable> afterCommit = new ArrayList<>();
  private final List<Runnable> lent = new ArrayList<>();
  private boolean readOnly;
  private @Nullable Throwable spoiledBy;
  private boolean lostRace;
  private boolean ended;

  /** {@code options} are complete. */
  OpenTransaction(
      BackendGuard guard,
      WriteSession session,
      StoreContext context,
      TransactionOptions options,
      Deadline deadline) {
    super(guard);
    this.session = session;
    this.context = context;
    this.options = options;
    this.deadline = deadline;
    this.readOnly = options.isReadOnly();
    this.shared = new SessionAccess(session, context.router(), true, Optional.empty(), streams);
  }

  /** Runs the work; if this returns, the session is fit to commit. */
  <T> T run(Function<Transaction, T> work) {
    try {
      return guard.within(this, same -> perform(work));
    } finally {
      ended = true;
    }
  }

  /** Whether a write lost a race, whatever the work has made of that exception. */
  boolean hasLostRace() {
    return lostRace;
  }

  /** Runs the callbacks. The commit stands, so what they throw must not look like its failure. */
  void committed() {
    for (Runnable action : afterCommit) {
      try {
        action.run();
      } catch (RuntimeException failure) {
        System.getLogger(Transaction.class.getName())
            .log(System.Logger.Level.ERROR, "An action after a commit failed.", failure);
      }
    }
  }

  @Override
  Access access(Scope scope) {
    checkUsable();
    return shared;
  }

  @Override
  boolean streamsOwnSessions() {
    return false;
  }

  @Override
  <T> T locking(Function<Access, T> call) {
    return writing(table -> false, call);
  }

  @Override
  <T> T writing(Predicate<String> touched, Function<Access, T> work) {
    checkUsable();
    try {
      beforeWrite(touched);
      return work.apply(shared);
    } catch (RuntimeException | Error failure) {
      spoil(failure);
      throw failure;
    }
  }

  @Override
  public Metadata metadata() {
    return new CheckedMetadata(this);
  }

  @Override
  public <T> T lockingUnseen(Supplier<T> queries) {
    return session instanceof ReplayingSession replaying
        ? replaying.lockingUnseen(queries)
        : queries.get();
  }

  @Override
  public void afterCommit(Runnable action) {
    checkUsable();
    afterCommit.add(Objects.requireNonNull(action));
  }

  @Override
  public <T> T extension(Class<T> type) {
    checkUsable();
    return session
        .lend(type, new OpenLoan())
        .orElseThrow(
            () ->
                new UnsupportedException(
                    "This transaction cannot be lent as a " + type.getName() + "."));
  }

  @Override
  public <T> T inTransaction(TransactionOptions nested, Function<Transaction, T> work) {
    Savepoint savepoint = nest(nested);
    T result;
    try {
      result = perform(work);
    } catch (Throwable failure) {
      Resources.cleanUp(failure, () -> savepoint.undo(failure));
      throw failure;
    }
    savepoint.keep();
    return result;
  }

  Savepoint nest(TransactionOptions nested) {
    checkUsable();
    checkCanNest(nested);
    session.beginNested();
    Savepoint savepoint = new Savepoint();
    readOnly |= nested.isReadOnly();
    return savepoint;
  }

  /** Ends its streams and loans, and refuses all further calls. */
  void end() {
    ended = true;
    closeSince(0, 0);
  }

  private void closeSince(long mark, int loans) {
    streams.closeSince(mark);
    while (lent.size() > loans) {
      lent.remove(lent.size() - 1).run();
    }
  }

  @Override
  public <T> T read(Function<Reader, T> work) {
    checkUsable();
    return ScopedReader.run(guard, () -> access(Scope.MANY_READS), streams, work);
  }

  WriteSession session() {
    checkUsable();
    return ReplayingSession.unwrap(session);
  }

  private <T> T perform(Function<Transaction, T> work) {
    long mark = streams.mark();
    int loans = lent.size();
    try {
      T result = work.apply(this);
      checkUsable();
      return result;
    } finally {
      closeSince(mark, loans);
    }
  }

  private void checkCanNest(TransactionOptions nested) {
    if (nested
        .isolation()
        .filter(level -> level.compareTo(options.isolation().orElseThrow()) > 0)
        .isPresent()) {
      throw new BadInputException(
          "A nested transaction cannot have a stronger isolation than the one around it.");
    }
    TransactionOptions merged = nested.orElse(options);
    if (!merged.who().equals(options.who()) || !merged.why().equals(options.why())) {
      throw new BadInputException(
          "A transaction has one who and why. Give them to the outermost one.");
    }
  }

  private void beforeWrite(Predicate<String> touched) {
    if (readOnly) {
      throw readOnly();
    }
    streams.detach(touched);
  }

  private void spoil(Throwable failure) {
    spoiledBy = failure;
    lostRace |= failure instanceof ConflictException conflict && conflict.isLostRace();
  }

  void checkUsable() {
    guard.checkOpen();
    if (ended) {
      throw new BadInputException(
          "The transaction has ended. Use it inside the work that it is given to.");
    }
    deadline.check();
    if (spoiledBy != null) {
      throw new BadInputException(
          "A write in this transaction failed, so all of it rolls back. To go on after a failure,"
              + " make the write in a nested transaction.",
          spoiledBy);
    }
  }

  /** The beginning of a nested transaction. */
  final class Savepoint {
    private final int callbacks = afterCommit.size();
    private final boolean wasReadOnly = readOnly;
    private final long mark = streams.mark();

    void keep() {
      leave();
      session.endNested(true);
    }

    /** If this fails, the whole transaction stays spoiled by the cause. */
    void undo(Throwable cause) {
      spoiledBy = cause;
      afterCommit.subList(callbacks, afterCommit.size()).clear();
      leave();
      session.endNested(false);
      spoiledBy = null;
    }

    private void leave() {
      readOnly = wasReadOnly;
      streams.closeSince(mark);
    }
  }

  private final class OpenLoan implements Loan {
    @Override
    public void checkUsable() {
      OpenTransaction.this.checkUsable();
    }

    @Override
    public void beforeWrite() {
      OpenTransaction.this.beforeWrite(table -> true);
    }

    @Override
    public void failed(RuntimeException failure) {
      spoil(failure);
    }

    @Override
    public void onEnd(Runnable closing) {
      lent.add(closing);
    }

    @Override
    public <T> T binding(Class<T> type) {
      return type.cast(context.bindings().apply(type));
    }
  }
}
