package org.example.logbook;

import dev.granary.spi.SnapshotKeeper;
import java.util.List;
import java.util.Map;

/**
 * A state of the store, which is kept as JSON.
 *
 * @param logLength how much of the log is committed
 * @param highestKeys by table; they outlive drops and restores, so no key is handed out twice
 * @param snapshots oldest first
 */
record Manifest(
    long logLength,
    Map<String, Roots> tables,
    Map<String, Long> highestKeys,
    List<Snapshot> snapshots) {
  static final Manifest EMPTY = new Manifest(0, Map.of(), Map.of(), List.of());

  /** The addresses in the log of a table's definition and of its trees. */
  record Roots(long definition, List<Long> trees) {}

  record Snapshot(SnapshotKeeper.Entry entry, Map<String, Roots> tables) {}

  Manifest {
    tables = Map.copyOf(tables);
    highestKeys = Map.copyOf(highestKeys);
    snapshots = List.copyOf(snapshots);
  }

  Manifest withTables(Map<String, Roots> next) {
    return new Manifest(logLength, next, highestKeys, snapshots);
  }

  Manifest withSnapshots(List<Snapshot> next) {
    return new Manifest(logLength, tables, highestKeys, next);
  }
}
