package dev.granary.temporal.internal.session;

import dev.granary.spi.Backend;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.spi.WriteSession;
import dev.granary.temporal.AsOf;
import dev.granary.temporal.internal.history.Times;

/**
 * A store's sessions: in the present, or at another point, of which writes take only the valid
 * time.
 */
public record TemporalBackend(Site site, Note note, AsOf time) implements Backend {
  @Override
  public ReadSession read(ReadSession.Scope scope) {
    if (time.known().isPresent()) {
      return HistorySession.open(site, time);
    }
    return time.valid().isEmpty()
        ? site.tables().read(scope)
        : DatedSession.open(site, Times.check(time.valid().get()));
  }

  @Override
  public WriteSession write() {
    PresentTransaction present = PresentTransaction.begin(site, note, "");
    try {
      return time.valid().isEmpty() ? present : new DatedTransaction(present, time.valid().get());
    } catch (RuntimeException failure) {
      present.close();
      throw failure;
    }
  }

  @Override
  public SnapshotKeeper snapshots() {
    return new NamedTimes(site);
  }

  @Override
  public void close() {
    site.database().close();
  }
}
