package dev.granary.split.internal;

import dev.granary.spi.AutoCommit;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.spi.WriteSession;
import dev.granary.split.internal.generation.Generations;
import dev.granary.split.internal.plain.LentWriter;
import dev.granary.split.internal.session.SchemaRule;
import dev.granary.split.internal.session.SplitReadSession;
import dev.granary.split.internal.session.SplitWriteSession;
import dev.granary.split.internal.snapshot.SplitSnapshots;
import dev.granary.sql.internal.session.SqlBackend;
import dev.granary.sql.internal.transaction.TransactionMode;
import jakarta.inject.Inject;

/** Starts sessions on the current generation. */
final class SplitBackend implements SqlBackend {
  private final Generations generations;
  private final SplitSnapshots snapshots;
  private final SchemaRule rule;
  private final AutoCommit autoCommit;

  @Inject
  SplitBackend(Generations generations, SplitSnapshots snapshots, SchemaRule rule) {
    this.generations = generations;
    this.snapshots = snapshots;
    this.rule = rule;
    this.autoCommit = generations::lastSeen;
  }

  @Override
  public ReadSession read(ReadSession.Scope scope) {
    return new SplitReadSession(generations);
  }

  @Override
  public WriteSession write(TransactionMode mode) {
    return SplitWriteSession.begin(generations, rule, mode, LentWriter::lend);
  }

  /** SQLite has no round trips to save, so calls are only routed first. */
  @Override
  public AutoCommit autoCommit(TransactionMode mode) {
    return autoCommit;
  }

  @Override
  public SnapshotKeeper snapshots() {
    return snapshots;
  }

  @Override
  public void close() {
    generations.close();
  }
}
