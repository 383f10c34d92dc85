package dev.granary.internal.access;

import dev.granary.Call;
import dev.granary.ManualTransaction;
import dev.granary.Reader;
import dev.granary.Router;
import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.TransactionOptions;
import dev.granary.error.ConflictException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.OutcomeUnknownException;
import dev.granary.internal.retry.Deadline;
import dev.granary.internal.retry.RetryPolicy;
import dev.granary.spi.Backend;
import dev.granary.spi.ReadSession;
import dev.granary.spi.ReadSession.Scope;
import dev.granary.spi.WriteSession;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * The store outside any transaction. Each call is routed first, and then has a session of its own
 * or none. If it turns out to have used an outdated definition, it is made again with its session
 * opened first.
 */
final class RootStore extends CheckedStore {
  private final StoreContext context;
  private final Router router;

  /** The backend with the store's default options. */
  private final Backend usual;

  RootStore(BackendGuard guard, StoreContext context) {
    super(guard);
    this.context = context;
    this.router = context.router();
    this.usual = guard.backend().with(context.defaults());
  }

  @Override
  Access access(Scope scope) {
    return on(guard.backend().read(scope));
  }

  @Override
  <T> T reading(Scope scope, boolean streams, Function<Access, T> call) {
    Backend backend = guard.backend();
    RouteFirstAccess access =
        new RouteFirstAccess(
            backend, context, () -> backend.read(scope), !streams && scope != Scope.MANY_READS);
    try {
      return lend(
          access,
          streams,
          lent -> {
            T result = call.apply(lent);
            access.confirm();
            return result;
          });
    } catch (RuntimeException failure) {
      if (!(failure instanceof ConflictException conflict && conflict.isLostRace())
          && !access.wasOutdated(failure)) {
        throw failure;
      }
    }
    return super.reading(scope, streams, call);
  }

  @Override
  <T> T writing(Predicate<String> touched, Function<Access, T> work) {
    return writing(false, work);
  }

  /**
   * An engine that lets writers race refuses the loser, whose one call can simply be made again.
   */
  @Override
  <T> T writingRepeatably(Predicate<String> touched, Function<Access, T> work) {
    return repeating(() -> writing(true, work));
  }

  @Override
  <T> T defining(Function<Access, T> work) {
    return repeating(
        () ->
            guard.writing(
                backend ->
                    committing(writable()::writeSchema, session -> work.apply(on(session)))));
  }

  @Override
  public <T> T inTransaction(TransactionOptions given, Function<Transaction, T> work) {
    List<OpenTransaction> begun = new ArrayList<>(1);
    T result =
        guard
            .monitor()
            .watch(
                Call.Kind.TRANSACTION,
                () -> attempts(given.orElse(context.defaults()), work, begun));
    begun.get(0).committed();
    return result;
  }

  @Override
  public Store with(TransactionOptions options) {
    return new RootStore(
        guard,
        new StoreContext(
            router, options.orElse(context.defaults()), context.bindings(), context.turns()));
  }

  ManualTransaction begin(TransactionOptions given) {
    TransactionOptions options = given.orElse(context.defaults());
    Deadline deadline = Deadline.after(options.timeout());
    CallMonitor.Watch watch = guard.monitor().start(Call.Kind.TRANSACTION, "");
    WriteSession session =
        watch.during(() -> guard.writing(backend -> open(backend, options, deadline)));
    return new HeldTransaction(
        new OpenTransaction(guard, session, context, options, deadline), session, watch);
  }

  private static WriteSession open(Backend backend, TransactionOptions options, Deadline deadline) {
    return ReplayingSession.begin(
        () -> backend.with(deadline.left().map(options::timeout).orElse(options)).write(),
        options,
        deadline);
  }

  private <T> T repeating(Supplier<T> call) {
    return RetryPolicy.LOST_RACES.run(call, guard.monitor()::retrying);
  }

  /** Leaves the last attempt in {@code begun}. */
  private <T> T attempts(
      TransactionOptions options, Function<Transaction, T> work, List<OpenTransaction> begun) {
    Deadline deadline = Deadline.after(options.timeout());
    for (int attempt = 1; ; attempt++) {

      begun.clear();
      try {
        return guard.writing(
            backend ->
                committing(
                    () -> open(backend, options, deadline),
                    session -> {
                      begun.add(new OpenTransaction(guard, session, context, options, deadline));
                      return begun.get(0).run(work);
                    }));
      } catch (RuntimeException failure) {
        boolean lostRace =
            failure instanceof ConflictException conflict
                ? conflict.isLostRace()
                : !(failure instanceof OutcomeUnknownException)
                    && begun.stream().anyMatch(OpenTransaction::hasLostRace);
        if (deadline.hasPassed()
            && (failure instanceof ConflictException
                || failure instanceof LimitExceededException)) {
          throw deadline.exceeded(failure);
        }
        if (!lostRace
            || attempt > options.retries().orElseThrow()
            || Thread.currentThread().isInterrupted()) {
          throw failure;
        }
        RetryPolicy.LOST_RACES.pause(attempt, deadline);
        guard.monitor().retrying();
      }
    }
  }

  @Override
  public <T> T read(Function<Reader, T> work) {
    try (ReadSession session = guard.backend().read(Scope.MANY_READS)) {
      // The first call fixes the moment.
      session.tables();
      OpenStreams streams = new OpenStreams();
      Access shared = new SessionAccess(session, router, false, Optional.empty(), streams);
      return ScopedReader.run(guard, () -> shared, streams, work);
    }
  }

  private <T> T writing(boolean oneStatement, Function<Access, T> work) {
    return guard.writing(
        backend -> {
          RouteFirstAccess access =
              new RouteFirstAccess(writable(), context, usual::write, oneStatement);
          try (access) {
            T result = work.apply(access);
            access.commit(guard);
            return result;
          } catch (RuntimeException failure) {
            if (!access.wasOutdated(failure)) {
              throw failure;
            }
          }
          return committing(usual::write, session -> work.apply(on(session)));
        });
  }

  private Backend writable() {
    if (context.defaults().isReadOnly()) {
      throw readOnly();
    }
    return usual;
  }

  private <T> T committing(Supplier<WriteSession> begin, Function<WriteSession, T> work) {
    try (WriteSession session = begin.get()) {
      T result = work.apply(session);
      guard.checkOpen();
      session.commit();
      return result;
    }
  }

  private Access on(ReadSession session) {
    return new SessionAccess(session, router, false, Optional.empty(), null);
  }
}
