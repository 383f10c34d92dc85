package dev.granary.cli.internal.command;

import dev.granary.Copy;
import dev.granary.Storage;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.output.Messages;
import dev.granary.error.BadInputException;
import dev.granary.internal.config.GranaryConfig;
import dev.granary.value.Row;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code granary copy}. */
@Command(
    name = "copy",
    description = "Copy all tables into a store of any backend, and compare the two.")
public final class CopyCommand implements Runnable {
  private static final Row.Shape COPIED = Row.Shape.of("table", "rows", "checksum");

  private final Invocation invocation;

  @Option(
      names = "--to",
      paramLabel = "CONFIG",
      required = true,
      description = "The target's configuration file.")
  private Path to;

  @Option(
      names = "--to-store",
      paramLabel = "NAME",
      description = "A named store of that file, and not its main one.")
  private String store = GranaryConfig.MAIN_STORE;

  @Option(
      names = "--snapshots",
      description = "First replay the snapshots, oldest first, as differences.")
  private boolean snapshots;

  @Option(
      names = "--snapshot",
      paramLabel = "NAME",
      description = "Copy this snapshot, and not the present.")
  private @Nullable String snapshot;

  @Option(names = "--replace", description = "Replace the target's tables. Its snapshots stay.")
  private boolean replace;

  public CopyCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    Invocation other = invocation.configuredBy(to, store);
    if (other.place().equals(invocation.place())) {
      throw new BadInputException(
          "The target is the store that is being copied. Give it a data-dir or database of its own"
              + " in "
              + to
              + ".");
    }
    Copy.Result result;
    try (Storage source = invocation.open()) {
      Copy copy =
          snapshot == null
              ? Copy.from(source)
              : Copy.from(source).asOf(source.snapshots().open(snapshot).name());
      copy = snapshots ? copy.withSnapshots() : copy;
      try (Storage target = other.openOrCreate()) {
        result = (replace ? copy.replacing() : copy).to(target);
      }
    }
    result.notes().forEach(invocation.messages()::later);
    invocation
        .messages()
        .later(
            "Copied %s in %s%s. Counts and checksums agree."
                .formatted(
                    Messages.count(
                        result.tables().stream().mapToLong(Copy.CopiedTable::rows).sum(), "row"),
                    Messages.count(result.tables().size(), "table"),
                    snapshots
                        ? ", after " + Messages.count(result.snapshots().size(), "snapshot")
                        : ""));
    invocation
        .results()
        .all(
            COPIED,
            result.tables().stream()
                .map(table -> COPIED.row(table.name(), table.rows(), table.checksum()))
                .toList());
  }
}
