package dev.granary.faults;

import dev.granary.Storage;
import java.nio.file.Path;
import java.util.Random;

/**
 * Takes the steps of an activity on a store. Each is all or nothing, and says first what it will
 * do.
 */
final class Steps {
  interface Witness {
    void begins(String step, World after);

    default void returned() {}
  }

  final Storage storage;
  final Path folder;
  private final Witness witness;
  private final Random random;

  /** As of the last step that returned. */
  World world;

  /** As it is if the last step that began has taken effect. */
  World intended;

  Steps(Storage storage, Path folder, World world, long seed, Witness witness) {
    this.storage = storage;
    this.folder = folder;
    this.world = world;
    this.intended = world;
    this.random = new Random(seed);
    this.witness = witness;
  }

  long newStamp() {
    return random.nextInt(1_000_000_000);
  }

  void take(String step, World after, Runnable action) {
    intended = after;
    witness.begins(step, after);
    action.run();
    world = after;
    witness.returned();
  }

  void write() {
    write(Stamps.ITEM, Stamps.PART);
  }

  void write(String... tables) {
    long stamp = newStamp();
    take("write", stamped(stamp, tables), () -> Stamps.write(storage.store(), stamp, tables));
  }

  World stamped(long stamp, String... tables) {
    World after = world;
    for (String table : tables) {
      after = after.with(World.NOW, table, stamp);
    }
    return after;
  }

  void snapshot(String name) {
    take(
        "snapshot",
        world.copying(World.NOW, "snapshot " + name),
        () -> storage.snapshots().create(name));
  }
}
