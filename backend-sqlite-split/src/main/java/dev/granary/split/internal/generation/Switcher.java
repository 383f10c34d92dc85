package dev.granary.split.internal.generation;

import dev.granary.error.CorruptException;
import dev.granary.error.GranaryException;
import dev.granary.error.NotFoundException;
import dev.granary.internal.Resources;
import dev.granary.split.internal.folder.DataFolder;
import dev.granary.split.internal.folder.Folders;
import dev.granary.split.internal.folder.MutableFolder;
import dev.granary.split.internal.generation.Pointer.Position;
import dev.granary.split.internal.session.Databases;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.sqlite.SqliteConnection.Mode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Makes another generation the current one. A new one is built in a folder that nobody reads, so a
 * crash at any step leaves the old or the new one whole.
 */
public final class Switcher {
  private final Generations generations;
  private final DataFolder data;
  private final Pointer pointer;

  public Switcher(Generations generations) {
    this.generations = generations;
    this.data = generations.data();
    this.pointer = generations.pointer();
  }

  /** Runs work under the store's lock, then deletes the folders that nothing needs any more. */
  public <T> T locked(Supplier<T> work) {
    generations.checkOpen();
    return generations
        .lock()
        .holding(
            () -> {
              try {
                return work.get();
              } finally {
                sweep();
              }
            });
  }

  public MutableFolder current() {
    return data.generation(pointer.current());
  }

  /** The current generation's number, then the previous one's if there is one. */
  public List<Integer> numbers() {
    Position position = pointer.position();
    return position.previous() == Pointer.NONE
        ? List.of(position.current())
        : List.of(position.current(), position.previous());
  }

  /** Starts a generation; see {@link Generations#startDatabase}. Needs the lock. */
  public MutableFolder draft(Optional<String> releaseId, Optional<Path> original) {
    MutableFolder draft = new MutableFolder(data.scratch());
    draft.start(releaseId);
    generations.startDatabase(draft, original);
    return draft;
  }

  /**
   * Runs work while nobody writes to the current generation. Needs the lock.
   *
   * @param work gets a connection to the mutable file, or none if that is too damaged to open
   */
  public <T> T fenced(Function<Optional<SqlConnection>, T> work) {
    Optional<SqlConnection> fence = fence();
    try {
      return work.apply(fence);
    } finally {
      fence.ifPresent(SqlConnection::close);
    }
  }

  /** Switches to a draft whose connections are all closed. Needs the lock and the fence. */
  public void publish(MutableFolder draft) {
    Position position = pointer.position();
    int number = Math.max(position.current(), position.previous()) + 1;
    Path folder = data.generation(number).folder();
    // What a switch that crashed may have left.
    remove(folder);
    Folders.flush(draft.folder());
    Folders.move(draft.folder(), folder);
    pointer.move(number, position.current());
  }

  /** Lets the current and the previous generation change places. Needs the lock. */
  public void swap() {
    Position position = pointer.position();
    if (position.previous() == Pointer.NONE) {
      throw new NotFoundException("There is no previous generation to roll back to.");
    }
    generations.databases(data.generation(position.previous())).openBoth().sql().close();
    fenced(
        fence -> {
          pointer.move(position.previous(), position.current());
          return position;
        });
  }

  /** Takes a folder out of sight in one step; the sweep deletes it. Needs the lock. */
  public void remove(Path folder) {
    if (Files.exists(folder)) {
      Folders.move(folder, data.scratch());
      Folders.flushOne(folder.resolveSibling(""));
    }
  }

  private Optional<SqlConnection> fence() {
    Databases alone =
        new Databases(
            current().database(), Mode.WRITE, Optional.empty(), generations.lockTimeout());
    SqlConnection connection;
    try {
      connection = alone.openMutable().sql();
    } catch (CorruptException damaged) {
      return Optional.empty();
    }
    try {
      connection.executeOnce("BEGIN IMMEDIATE");
      return Optional.of(connection);
    } catch (RuntimeException failure) {
      Resources.cleanUp(failure, connection::close);
      throw failure;
    }
  }

  private void sweep() {
    try {
      // A move that could not be saved may come undone, and then needs what this would delete.
      pointer.flush();
      List<Path> kept = numbers().stream().map(number -> data.generation(number).folder()).toList();
      removeAllBut(data.generations(), "[0-9]+", kept);
      List<Path> needed =
          Stream.concat(
                  kept.stream(), Folders.list(data.snapshots()).stream().filter(Files::isDirectory))
              .flatMap(side -> new MutableFolder(side).releaseId().stream())
              .map(id -> data.releases().resolve(id))
              .toList();
      removeAllBut(data.releases(), "[0-9a-f]{64}", needed);
    } catch (GranaryException unsure) {
      // The work is done. What cannot be shown to be unused stays until the next sweep.
    }
    Folders.list(data.work()).forEach(Folders::discard);
  }

  private void removeAllBut(Path parent, String namePattern, List<Path> kept) {
    for (Path folder : Folders.list(parent)) {
      if (String.valueOf(folder.getFileName()).matches(namePattern) && !kept.contains(folder)) {
        remove(folder);
      }
    }
  }
}
