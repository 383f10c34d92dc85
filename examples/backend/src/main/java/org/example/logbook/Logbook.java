package org.example.logbook;

import dev.granary.spi.Backend;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.spi.WriteSession;

/** One open store. Writers take turns, and readers need no lock, as nothing they read changes. */
record Logbook(Folder folder) implements Backend {
  @Override
  public ReadSession read(ReadSession.Scope scope) {
    Manifest manifest = folder.manifest();
    return new Reading(folder.readLog(), manifest);
  }

  @Override
  public WriteSession write() {
    WriterLock lock = folder.lock();
    try {
      Manifest manifest = folder.manifest();
      return new Writing(folder, lock, folder.continueLog(manifest), manifest);
    } catch (RuntimeException failure) {
      lock.close();
      throw failure;
    }
  }

  @Override
  public SnapshotKeeper snapshots() {
    return new KeptRoots(folder);
  }

  @Override
  public void close() {
    // Only sessions hold files.
  }
}
