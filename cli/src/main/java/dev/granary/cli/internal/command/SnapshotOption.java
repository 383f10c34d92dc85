package dev.granary.cli.internal.command;

import dev.granary.Reader;
import dev.granary.Storage;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.cli.internal.temporal.AsOfOptions;
import dev.granary.versioned.Versions;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that has a command read a snapshot. */
final class SnapshotOption {
  @Option(names = "--snapshot", paramLabel = "NAME", description = "Read from a snapshot.")
  private @Nullable String name;

  boolean isGiven() {
    return name != null;
  }

  Reader reader(Storage storage) {
    String wanted = name;
    if (wanted == null) {
      return storage.store();
    }
    // On the backend versioned, any image can be read as a snapshot.
    return storage.capabilities().contains(Versions.CAPABILITY)
            && storage.snapshots().list().stream().noneMatch(tag -> tag.name().equals(wanted))
        ? storage.extension(Versions.class).repository().snapshot(wanted)
        : storage.snapshots().open(wanted);
  }

  Reader reader(Storage storage, AsOfOptions time) {
    return isGiven() ? reader(storage) : time.reader(storage);
  }

  void checkNotWith(AsOfOptions time) {
    if (isGiven() && time.isGiven()) {
      throw new WrongCall("Give --snapshot or a time, not both.");
    }
  }
}
