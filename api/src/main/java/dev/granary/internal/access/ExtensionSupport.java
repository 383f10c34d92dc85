package dev.granary.internal.access;

import dev.granary.Change;
import dev.granary.Router;
import dev.granary.Snapshot;
import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.internal.record.RecordMapping;
import dev.granary.spi.Backend;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.spi.WriteSession;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Gives a backend's extensions the checked stores, snapshots, diffs and router that the API builds
 * above that backend. Each store's injector has one.
 */
public interface ExtensionSupport {
  /** A snapshot that reads through {@link SnapshotKeeper#read}, whether or not it is listed. */
  Snapshot snapshot(SnapshotKeeper.Entry entry);

  /** See {@link SnapshotKeeper#rewind}. */
  void rewind(String snapshot);

  /** A store over other sessions of the same backend. The view is never closed. */
  Store store(Backend view);

  /** A store whose calls are part of a transaction of the caller's. */
  Store joined(JoinedSessions sessions);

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

  /** Reads in a transaction of this store. */
  <T> T reading(Transaction transaction, Function<WriteSession, T> work);

  /** Writes in a transaction of this store, which a failure spoils. */
  <T> T writing(Transaction transaction, Function<WriteSession, T> work);

  /** Throws if the storage is closed. */
  void checkOpen();

  /** How the store maps records. */
  RecordMapping records();

  CallMonitor monitor();

  /** The router in use, with its wrappers. */
  Router router();
}
