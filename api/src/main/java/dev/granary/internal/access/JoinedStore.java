package dev.granary.internal.access;

import dev.granary.Metadata;
import dev.granary.Reader;
import dev.granary.Transaction;
import dev.granary.TransactionOptions;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.scan.RowSpool;
import dev.granary.spi.ReadSession.Scope;
import dev.granary.spi.WriteSession;
import dev.granary.value.Row;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The store inside a caller's transaction. Each call has a session of its own, so the connection is
 * as the caller left it whenever the caller's code runs. Nothing is retried, as only the caller can
 * start again.
 */
final class JoinedStore extends CheckedStore implements Transaction {
  private final StoreContext context;
  private final JoinedSessions sessions;
  private final TransactionOptions options;

  JoinedStore(
      BackendGuard guard,
      StoreContext context,
      JoinedSessions sessions,
      TransactionOptions options) {
    super(guard);
    this.context = context;
    this.sessions = sessions;
    this.options = options;
  }

  @Override
  Access access(Scope scope) {
    guard.checkOpen();
    return on(sessions.open(options.readOnly()));
  }

  @Override
  <T> T writing(Predicate<String> touched, Function<Access, T> work) {
    guard.checkOpen();
    if (options.isReadOnly()) {
      throw readOnly();
    }
    try (WriteSession session = sessions.open(options)) {
      T result = work.apply(on(session));
      session.commit();
      return result;
    }
  }

  @Override
  @SuppressWarnings("unchecked") // The copy of a stream is a stream of the same rows.
  <T> T locking(Function<Access, T> call) {
    return writing(
        table -> false,
        access -> {
          T result = call.apply(access);
          return result instanceof Stream<?> rows ? (T) spooled(rows) : result;
        });
  }

  @Override
  <T> T defining(Function<Access, T> work) {
    throw refusal("change definitions. Use the storage's Metadata");
  }

  @Override
  <T> Stream<T> streaming(Scope scope, Function<Access, Stream<T>> open) {
    return reading(scope, false, access -> spooled(open.apply(access)));
  }

  @Override
  public <T> T inTransaction(TransactionOptions nested, Function<Transaction, T> work) {
    guard.checkOpen();
    if (nested.isolation().isPresent() || nested.timeout().isPresent()) {
      throw refusal("choose its isolation or time-out");
    }
    JoinedStore inner = with(nested);
    return sessions.atomically(() -> guard.within(inner, work));
  }

  @Override
  public <T> T read(Function<Reader, T> work) {
    return work.apply(this);
  }

  @Override
  public JoinedStore with(TransactionOptions given) {
    if (given.isolation().isPresent()) {
      throw refusal("choose its isolation");
    }
    return new JoinedStore(
        guard,
        context,
        sessions,
        options.isReadOnly() ? given.orElse(options).readOnly() : given.orElse(options));
  }

  @Override
  public Metadata metadata() {
    return new CheckedMetadata(this);
  }

  @Override
  public void afterCommit(Runnable action) {
    throw refusal("know when it commits");
  }

  @Override
  public <T> T extension(Class<T> type) {
    throw refusal("lend it. Use your own connection");
  }

  private Access on(WriteSession session) {
    return new SessionAccess(session, context.router(), true, Optional.empty(), null);
  }

  /**
   * Rows that came later would be written out under the caller's settings, such as its time zone.
   */
  @SuppressWarnings("unchecked") // A store streams nothing but rows.
  private static <T> Stream<T> spooled(Stream<T> rows) {
    try (rows) {
      return (Stream<T>) RowSpool.copyOf(rows.map(Row.class::cast).iterator());
    }
  }

  private static UnsupportedException refusal(String what) {
    return new UnsupportedException(
        "In a transaction that the caller has begun, Granary cannot " + what + ".");
  }
}
