package dev.granary.split.internal.folder;

import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.UUID;

/** Where things lie in a store's data folder. No file there is ever replaced under its name. */
public record DataFolder(Path root) {
  public Path pointer() {
    return root.resolve("current");
  }

  public Path lock() {
    return root.resolve("lock.db");
  }

  public Path releases() {
    return root.resolve("releases");
  }

  public Path generations() {
    return root.resolve("generations");
  }

  public Path snapshots() {
    return root.resolve("snapshots");
  }

  /** Holds what is half made or half deleted, and belongs to whoever has the lock. */
  public Path work() {
    return root.resolve("granary-work");
  }

  public MutableFolder generation(int number) {
    return new MutableFolder(generations().resolve(Integer.toString(number)));
  }

  /** A name in {@link #work} that nothing has. */
  public Path scratch() {
    return Folders.create(work()).resolve(UUID.randomUUID().toString());
  }

  /** The release that a generation or snapshot goes with. */
  public Optional<ReleaseFolder> releaseOf(MutableFolder side) {
    try {
      return side.releaseId().map(id -> ReleaseFolder.read(releases().resolve(id)));
    } catch (BadInputException gone) {
      throw new CorruptException(
          "The release of " + side.folder() + " is missing from the store. Deploy it again.", gone);
    }
  }
}
