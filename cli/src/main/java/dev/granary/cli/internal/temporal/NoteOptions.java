package dev.granary.cli.internal.temporal;

import dev.granary.Storage;
import dev.granary.temporal.Temporal;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say who makes a change, and why. */
class NoteOptions {
  @Option(
      names = "--who",
      paramLabel = "NAME",
      description = "Who makes this change (backend temporal).")
  private @Nullable String who;

  @Option(names = "--why", paramLabel = "TEXT", description = "The reason, which history keeps.")
  private @Nullable String why;

  boolean isGiven() {
    return who != null || why != null;
  }

  final Temporal temporal(Storage storage) {
    return storage
        .extension(Temporal.class)
        .by(
            Objects.requireNonNullElse(who, System.getProperty("user.name")),
            Objects.requireNonNullElse(why, ""));
  }
}
