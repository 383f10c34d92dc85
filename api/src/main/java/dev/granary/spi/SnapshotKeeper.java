package dev.granary.spi;

import java.time.Instant;
import java.util.List;
import java.util.Optional;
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

  /** A backend overrides it if that is quicker than to list all. */
  default Optional<Entry> find(String name) {
    return list().stream().filter(entry -> entry.name().equals(name)).findFirst();
  }

  /** This and the methods below throw not found for a snapshot that has been dropped. */
  ReadSession read(Entry snapshot, ReadSession.Scope scope);

  /** Brings back definitions and rows. Other snapshots stay, and no key counter goes down. */
  void restore(Entry snapshot);

  /**
   * As {@link #restore}, to give up the work since the snapshot. A backend that marks where its
   * work has got to takes that mark back.
   */
  default void rewind(Entry snapshot) {
    restore(snapshot);
  }

  void drop(Entry snapshot);
}
