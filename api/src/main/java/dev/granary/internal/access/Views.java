package dev.granary.internal.access;

import dev.granary.Change;
import dev.granary.Snapshot;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * What the API builds above a backend, for that backend's own extensions. Each store's injector has
 * one.
 */
public interface Views {
  /** A snapshot that reads through {@link SnapshotKeeper#read}, whether or not it is listed. */
  Snapshot snapshot(SnapshotKeeper.Entry entry);

  /** The rows that differ in some tables. The caller closes the stream, and then the sessions. */
  Stream<Change> diff(
      ReadSession before,
      String beforeName,
      ReadSession after,
      Optional<String> afterName,
      Predicate<String> tables);

  /**
   * Runs a change, unless the storage is closed or this thread is inside a transaction that it
   * would wait for.
   */
  <T> T changing(Supplier<T> change);
}
