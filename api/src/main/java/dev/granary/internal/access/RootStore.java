package dev.granary.internal.access;

import dev.granary.Reader;
import dev.granary.Router;
import dev.granary.Transaction;
import dev.granary.error.ConflictException;
import dev.granary.internal.retry.RetryPolicy;
import dev.granary.spi.Backend;
import dev.granary.spi.ReadSession;
import dev.granary.spi.ReadSession.Scope;
import dev.granary.spi.WriteSession;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * The store outside any transaction. Each call is routed first, and then has a session of its own
 * or none. If it turns out to have used an outdated definition, it is made again with its session
 * opened first.
 */
final class RootStore extends CheckedStore {
  private final Router router;

  RootStore(BackendGuard guard, Router router) {
    super(guard);
    this.router = router;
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
            backend, router, () -> backend.read(scope), !streams && scope != Scope.MANY_READS);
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
    return RetryPolicy.LOST_RACES.run(() -> writing(true, work));
  }

  @Override
  public <T> T inTransaction(Function<Transaction, T> work) {
    return guard.writing(
        backend ->
            committing(backend, session -> OpenTransaction.run(guard, session, router, work)));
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
              new RouteFirstAccess(backend, router, backend::write, oneStatement);
          try (access) {
            T result = work.apply(access);
            access.commit(guard);
            return result;
          } catch (RuntimeException failure) {
            if (!access.wasOutdated(failure)) {
              throw failure;
            }
          }
          return committing(backend, session -> work.apply(on(session)));
        });
  }

  private <T> T committing(Backend backend, Function<WriteSession, T> work) {
    try (WriteSession session = backend.write()) {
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
