package org.example.logbook;

import dev.granary.error.NotFoundException;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import org.example.logbook.Manifest.Snapshot;

/** Snapshots, which copy no rows: each is the tables' roots of its moment, kept in the manifest. */
record KeptRoots(Folder folder) implements SnapshotKeeper {
  @Override
  public Entry create(String name, Consumer<List<String>> nameCheck) {
    try (WriterLock lock = folder.lock()) {
      Manifest manifest = folder.manifest();
      List<Snapshot> snapshots = new ArrayList<>(manifest.snapshots());
      nameCheck.accept(snapshots.stream().map(kept -> kept.entry().name()).toList());
      Entry entry = new Entry(name, Instant.now(), UUID.randomUUID().toString());
      snapshots.add(new Snapshot(entry, manifest.tables()));
      folder.publish(manifest.withSnapshots(snapshots));
      return entry;
    }
  }

  @Override
  public List<Entry> list() {
    return folder.manifest().snapshots().stream().map(Snapshot::entry).toList();
  }

  @Override
  public ReadSession read(Entry snapshot, ReadSession.Scope scope) {
    Manifest manifest = restored(snapshot);
    return new Reading(folder.readLog(), manifest);
  }

  @Override
  public void restore(Entry snapshot) {
    try (WriterLock lock = folder.lock()) {
      folder.publish(restored(snapshot));
    }
  }

  @Override
  public void drop(Entry snapshot) {
    try (WriterLock lock = folder.lock()) {
      Manifest manifest = folder.manifest();
      List<Snapshot> snapshots = new ArrayList<>(manifest.snapshots());
      snapshots.remove(find(manifest, snapshot));
      folder.publish(manifest.withSnapshots(snapshots));
    }
  }

  private Manifest restored(Entry snapshot) {
    Manifest manifest = folder.manifest();
    return manifest.withTables(find(manifest, snapshot).tables());
  }

  private static Snapshot find(Manifest manifest, Entry wanted) {
    for (Snapshot kept : manifest.snapshots()) {
      if (kept.entry().id().equals(wanted.id())) {
        return kept;
      }
    }
    throw new NotFoundException("Snapshot \"" + wanted.name() + "\" has been dropped.");
  }
}
