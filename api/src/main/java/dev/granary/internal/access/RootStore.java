package dev.granary.internal.access;

import dev.granary.Reader;
import dev.granary.Router;
import dev.granary.Transaction;
import dev.granary.internal.Races;
import dev.granary.spi.ReadSession;
import dev.granary.spi.ReadSession.Scope;
import dev.granary.spi.WriteSession;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;

/** The store outside any transaction: each call has a session of its own. */
final class RootStore extends CheckedStore {

  private final Router router;

  RootStore(Gate gate, Router router) {
    super(gate);
    this.router = router;
  }

  @Override
  Access access(Scope scope) {
    return new Access(gate.backend().read(scope), router, false, Optional.empty(), null);
  }

  @Override
  <T> T writing(Predicate<String> touched, BiFunction<Access, WriteSession, T> work) {
    return committing(
        session -> work.apply(new Access(session, router, false, Optional.empty(), null), session));
  }

  /**
   * An engine that lets writers race refuses the loser, whose one call can simply be made again.
   */
  @Override
  <T> T writingRepeatably(Predicate<String> touched, BiFunction<Access, WriteSession, T> work) {
    return Races.retry(() -> writing(touched, work));
  }

  @Override
  public <T> T inTransaction(Function<Transaction, T> work) {
    return committing(session -> OpenTransaction.run(gate, session, router, work));
  }

  @Override
  public <T> T read(Function<Reader, T> work) {
    try (ReadSession session = gate.backend().read(Scope.MANY_READS)) {
      // The first call fixes the moment.
      session.tables();
      OpenStreams streams = new OpenStreams();
      Access shared = new Access(session, router, false, Optional.empty(), streams);
      return ScopedReader.run(gate, () -> shared, streams, work);
    }
  }

  private <T> T committing(Function<WriteSession, T> work) {
    return gate.writing(
        backend -> {
          try (WriteSession session = backend.write()) {
            T result = work.apply(session);
            gate.checkOpen();
            session.commit();
            return result;
          }
        });
  }
}
