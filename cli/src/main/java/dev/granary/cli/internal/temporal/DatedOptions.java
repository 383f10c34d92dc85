package dev.granary.cli.internal.temporal;

import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.temporal.Temporal;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of a write that may be dated. */
public final class DatedOptions extends NoteOptions {
  @Option(
      names = "--at",
      paramLabel = "TIME",
      description =
          "When the data was true (backend temporal). A date means midnight UTC. Default: now.")
  private @Nullable Instant at;

  /** Refuses these options for another backend, before a store of that one is made. */
  public void check(Invocation invocation) {
    if (isGiven()
        && !invocation
            .configuration()
            .backend(invocation.checkedConfig())
            .equals(TemporalCommands.BACKEND)) {
      throw new WrongCall(
          "--at, --who and --why are for the backend temporal. Choose it with --backend or"
              + " granary.conf.");
    }
  }

  public Store store(Storage storage) {
    if (!storage.capabilities().contains(Temporal.CAPABILITY)) {
      return storage.store();
    }
    return at == null ? temporal(storage).store() : temporal(storage).at(at);
  }

  @Override
  boolean isGiven() {
    return at != null || super.isGiven();
  }

  Instant time() {
    return at == null ? Instant.now() : at;
  }
}
