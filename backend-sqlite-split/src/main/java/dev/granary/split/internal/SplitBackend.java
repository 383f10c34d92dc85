package dev.granary.split.internal;

import dev.granary.spi.Backend;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.spi.WriteSession;
import dev.granary.split.internal.generation.Generations;
import dev.granary.split.internal.session.SchemaRule;
import dev.granary.split.internal.session.SplitReadSession;
import dev.granary.split.internal.session.SplitWriteSession;
import dev.granary.split.internal.snapshot.SplitSnapshots;

/** Starts sessions on the current generation. */
final class SplitBackend implements Backend {
  private final Generations generations;
  private final SplitSnapshots snapshots;
  private final SchemaRule rule;

  SplitBackend(Generations generations, SplitSnapshots snapshots, SchemaRule rule) {
    this.generations = generations;
    this.snapshots = snapshots;
    this.rule = rule;
  }

  @Override
  public ReadSession read(ReadSession.Scope scope) {
    return new SplitReadSession(generations);
  }

  @Override
  public WriteSession write() {
    return SplitWriteSession.begin(generations, rule);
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
