package dev.granary.temporal.internal.session;

import dev.granary.Operation;
import dev.granary.Reader;
import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.TransactionOptions;
import dev.granary.internal.access.ExtensionSupport;
import dev.granary.internal.retry.RetryPolicy;
import dev.granary.schema.Table;
import dev.granary.spi.WriteSession;
import dev.granary.temporal.AsOf;
import jakarta.inject.Inject;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Function;

/**
 * How the extension's calls are made: with a note, and in a transaction of the caller's or their
 * own.
 */
public record CallContext(
    TemporalDatabase site,
    ExtensionSupport views,
    AuditNote note,
    Optional<Transaction> transaction) {
  @Inject
  CallContext(TemporalDatabase site, ExtensionSupport views) {
    this(site, views, AuditNote.NONE, Optional.empty());
  }

  public CallContext noting(AuditNote other) {
    CallContext noted = new CallContext(site, views, other, Optional.empty());
    return transaction.map(noted::in).orElse(noted);
  }

  public CallContext in(Transaction open) {
    views.reading(open, session -> present(session).note(note));
    return new CallContext(site, views, note, Optional.of(open));
  }

  public Store store() {
    return transaction.isPresent()
        ? transaction.get()
        : views.store(new TemporalBackend(site, note, AsOf.NOW));
  }

  public Reader asOf(AsOf time) {
    views.checkOpen();
    return views.snapshot(TemporalSnapshots.entry(describe(time), site.now(), time));
  }

  /** Runs reads of a point that all see one moment. */
  public <T> T reading(AsOf time, Function<Reader, T> work) {
    return views.store(new TemporalBackend(site, note, time)).read(work);
  }

  /** Runs work that can be repeated if it loses a race. */
  public <T> T writing(Function<PresentTransaction, T> work) {
    return transaction.isPresent()
        ? writingOnce(work)
        : RetryPolicy.LOST_RACES.run(() -> writingOnce(work));
  }

  public <T> T writingOnce(Function<PresentTransaction, T> work) {
    return inTransaction(open -> views.writing(open, session -> work.apply(present(session))));
  }

  /** Runs work once, in a serializable transaction. */
  public <T> T inTransaction(Function<Transaction, T> work) {
    transaction.ifPresent(
        open ->
            views.reading(
                open,
                session -> {
                  present(session).checkSerializable();
                  return session;
                }));
    return store().inTransaction(TransactionOptions.serializable().retrying(0), work);
  }

  /** Lets the router's wrappers see, or refuse, a write. */
  public void announce(Operation.Kind kind, Table table) {
    Routes.checkPresent(
        views
            .router()
            .route(
                new Operation(
                    kind, table, Optional.empty(), transaction.isPresent(), Optional.empty())));
  }

  /** A point as the name of a snapshot. */
  public static String describe(AsOf time) {
    return "as of "
        + time.valid().map(Instant::toString).orElse("now")
        + time.known().map(known -> ", known at " + known).orElse("");
  }

  public static PresentTransaction present(WriteSession session) {
    return session instanceof DatedTransaction dated
        ? dated.present()
        : (PresentTransaction) session;
  }
}
