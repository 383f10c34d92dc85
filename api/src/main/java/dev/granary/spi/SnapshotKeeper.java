package dev.granary.spi;

import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;

/** A backend's snapshots. Each method is atomic, also between processes. */
public interface SnapshotKeeper {
  /**
   * One snapshot.
   *
   * @param id the backend's own; a later snapshot of the same name has another
   */
  record Entry(String name, Instant created, String id) {}

  /**
   * Makes a snapshot.
   *
   * @param nameCheck throws if the name clashes with those given; to be called with the existing
   *     names while no other snapshot can be made
   */
  Entry create(String name, Consumer<List<String>> nameCheck);

  /** Oldest first. */
  List<Entry> list();

  /** This and the methods below throw not found for a snapshot that has been dropped. */
  ReadSession read(Entry snapshot, ReadSession.Scope scope);

  /** Brings back definitions and rows. Other snapshots stay, and no key counter goes down. */
  void restore(Entry snapshot);

  void drop(Entry snapshot);
}
