package dev.granary.cli.internal.temporal;

import dev.granary.Reader;
import dev.granary.Storage;
import dev.granary.temporal.AsOf;
import dev.granary.temporal.Temporal;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that name a point in time to read. */
public final class AsOfOptions {
  @Option(
      names = "--as-of",
      paramLabel = "TIME",
      description = "What was true then (backend temporal). A date means midnight UTC.")
  private @Nullable Instant valid;

  @Option(names = "--known-at", paramLabel = "TIME", description = "As the store believed then.")
  private @Nullable Instant known;

  public boolean isGiven() {
    return valid != null || known != null;
  }

  public Reader reader(Storage storage) {
    return isGiven() ? storage.extension(Temporal.class).asOf(point()) : storage.store();
  }

  AsOf point() {
    return new AsOf(Optional.ofNullable(valid), Optional.ofNullable(known));
  }
}
