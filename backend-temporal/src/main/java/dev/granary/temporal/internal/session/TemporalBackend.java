package dev.granary.temporal.internal.session;

import dev.granary.TransactionOptions;
import dev.granary.spi.AutoCommit;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.spi.WriteSession;
import dev.granary.sql.internal.session.SqlBackend;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.temporal.AsOf;
import dev.granary.temporal.internal.history.Times;
import jakarta.inject.Inject;

/**
 * A store's sessions: in the present, or at another point, of which writes take only the valid
 * time.
 */
public record TemporalBackend(TemporalDatabase site, AuditNote note, AsOf time)
    implements SqlBackend {
  @Inject
  TemporalBackend(TemporalDatabase site) {
    this(site, AuditNote.NONE, AsOf.NOW);
  }

  @Override
  public ReadSession read(ReadSession.Scope scope) {
    if (time.known().isPresent()) {
      return HistorySession.open(site, time);
    }
    return time.valid().isEmpty()
        ? site.tables().read()
        : DatedSession.open(site, Times.check(time.valid().get()));
  }

  @Override
  public ReadSession read(TransactionMode mode) {
    return site.tables().read(mode);
  }

  /**
   * A dated write reads history and then rewrites it, which only a serializable transaction can.
   */
  @Override
  public WriteSession write(TransactionMode mode) {
    PresentTransaction present =
        new PresentTransaction(
            site,
            note.orElse(mode),
            time.valid().isEmpty()
                ? mode.preferringIndexes()
                : mode.at(TransactionOptions.Isolation.SERIALIZABLE));
    try {
      return time.valid().isEmpty() ? present : new DatedTransaction(present, time.valid().get());
    } catch (RuntimeException failure) {
      present.close();
      throw failure;
    }
  }

  @Override
  public AutoCommit autoCommit(TransactionMode mode) {
    return time.equals(AsOf.NOW)
        ? site.tables().autoCommit(mode, new HistoryHooks(site, note.orElse(mode)))
        : AutoCommit.NONE;
  }

  @Override
  public SnapshotKeeper snapshots() {
    return new TemporalSnapshots(site);
  }

  @Override
  public void close() {
    site.database().close();
  }
}
