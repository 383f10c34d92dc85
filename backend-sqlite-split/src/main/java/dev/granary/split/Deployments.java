package dev.granary.split;

import dev.granary.Capability;
import dev.granary.error.UnsupportedException;
import dev.granary.value.Key;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * Switches a store between generations. A generation is a release, or none, with a mutable database
 * and a folder of mutable files.
 *
 * <p>A switch is atomic for all threads and processes. It waits for a transaction in progress, but
 * never for a reader: reads under way end on the old generation, and later ones get the new. The
 * generation that is left becomes the previous one, and the one before it is deleted.
 */
public interface Deployments {
  Capability CAPABILITY = Capability.of("releases", Deployments.class);

  /**
   * Copies a release into the store, checks the copy, and switches to it with a fresh mutable
   * database and no mutable files. If that content is deployed already, nothing changes.
   */
  Switch deploy(Path release);

  /**
   * As {@link #deploy}, but carries over users' rows, tables and files. If any row doesn't fit the
   * release, nothing changes and the result says which.
   */
  Switch deployKeepingMutable(Path release);

  /**
   * As {@link #deployKeepingMutable}, but a user's row whose key, a single long, the release has
   * given to another row gets a new key. Declared references to it follow.
   */
  default Renumbering deployRenumbering(Path release) {
    throw new UnsupportedException("These deployments cannot renumber rows.");
  }

  /** Switches to the same release with a fresh mutable database and no mutable files. */
  Switch reset();

  /**
   * Undoes the last switch, whether a deploy, reset, snapshot restore or rollback, and loses
   * nothing: the two generations change places. Not found if there is no previous one.
   */
  Status rollback();

  Status status();

  /**
   * Checks the release against its checksums, the structure of both databases and of the snapshots,
   * every reference, and the keys of mixed tables. Throws {@link
   * dev.granary.error.CorruptException} with all that is wrong.
   */
  void verify();

  /** The current release's accompanying files, to be read only. Ask again after a switch. */
  Optional<Path> releaseFiles();

  /**
   * The current generation's folder for files that go with mutable rows. Ask again after a switch.
   */
  Path mutableFiles();

  /**
   * What a deploy or reset did.
   *
   * @param release the release that was asked for; absent after a reset of a store without one
   * @param rowsReset rows of the mutable database that were left behind
   * @param filesReset mutable files that were left behind
   * @param rowsKept users' rows that were carried over
   * @param misfits the first 100 of {@code misfitCount}
   */
  record Switch(
      Outcome outcome,
      Optional<Release> release,
      long rowsReset,
      long filesReset,
      long rowsKept,
      List<Misfit> misfits,
      long misfitCount) {
    public Switch {
      misfits = List.copyOf(misfits);
    }
  }

  /** What {@link #deployRenumbering} did. There are no new keys unless it switched. */
  record Renumbering(Switch result, List<NewKey> keys) {
    public Renumbering {
      keys = List.copyOf(keys);
    }
  }

  /** A user's row that has another key now. */
  record NewKey(String table, long before, long after) {}

  /** Whether a switch happened. */
  enum Outcome {
    SWITCHED,
    ALREADY_DEPLOYED,
    /** Some rows don't fit the release, and nothing changed. */
    REFUSED
  }

  /** A user's row, or without a key a whole table or view, that a release has no place for. */
  record Misfit(String table, Optional<Key> key, String reason) {}

  /** The current generation, and the one that {@link #rollback} would return to. */
  record Status(Generation current, Optional<Generation> previous) {}

  /**
   * One generation.
   *
   * @param mutableDatabase the SQLite file, which other programs may read
   * @param mutableRows rows in that file
   */
  record Generation(
      int number,
      Optional<Release> release,
      Path mutableDatabase,
      long mutableRows,
      long mutableFiles) {}
}
