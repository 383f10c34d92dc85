package dev.granary.cli.internal.command;

import dev.granary.Storage;
import dev.granary.cli.internal.argument.FileOptions;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.output.Messages;
import dev.granary.cli.internal.temporal.DatedOptions;
import dev.granary.files.internal.load.Import;
import dev.granary.files.internal.load.ImportOptions;
import dev.granary.temporal.Temporal;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code granary import}. */
@Command(
    name = "import",
    description =
        "Load a CSV, JSON, JSON Lines or xlsx file, a SQLite database or a folder of them, all or"
            + " nothing.")
public final class ImportCommand implements Runnable {
  private final Invocation invocation;

  @Parameters(paramLabel = "PATH", description = "The file or folder, or - for standard input.")
  private Path path;

  @Option(
      names = "--table",
      paramLabel = "T",
      description = "The table for a file, or the one table to take from a database or folder.")
  private @Nullable String table;

  @Option(
      names = "--key",
      paramLabel = "C",
      split = ",",
      description =
          "The key of a new table. Default: the first column if it is unique and filled, else a"
              + " generated _id.")
  private List<String> key = new ArrayList<>();

  @Option(
      names = "--mode",
      paramLabel = "MODE",
      description =
          "insert (the default) adds rows; upsert also changes those that exist; sync makes the"
              + " table equal to the file, columns too.")
  private ImportOptions.Mode mode = ImportOptions.Mode.INSERT;

  @Option(names = "--dry-run", description = "Show what would happen, and write nothing.")
  private boolean dryRun;

  @Option(names = "--no-references", description = "Leave out a SQLite database's references.")
  private boolean noReferences;

  @Mixin private FileOptions files;
  @Mixin private DatedOptions dated;

  public ImportCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    dated.check(invocation);
    boolean hasStore = invocation.hasStore();
    ImportOptions options =
        ImportOptions.DEFAULTS
            .withTable(Optional.ofNullable(table), key)
            .withMode(mode)
            .withReferences(!noReferences);
    try (Import prepared = files.prepare(invocation, path, options)) {
      if (dryRun) {
        preview(prepared, hasStore);
      } else {
        load(prepared, hasStore);
      }
    }
  }

  private void preview(Import prepared, boolean hasStore) {
    List<Row> columns;
    if (hasStore) {
      try (Storage storage = invocation.open()) {
        columns = prepared.preview(dated.store(storage), keepsHistory(storage));
      }
    } else {
      columns = prepared.preview(null, false);
    }
    invocation.messages().later("This was a dry run. Nothing was written.");
    invocation.results().all(Import.PREVIEW, columns);
  }

  private static boolean keepsHistory(Storage storage) {
    return storage.capabilities().contains(Temporal.CAPABILITY);
  }

  private void load(Import prepared, boolean hasStore) {
    if (!hasStore) {
      prepared.planForNewStore();
    }
    List<Row> report;
    try (Storage storage = invocation.openOrCreate()) {
      report = prepared.into(dated.store(storage), keepsHistory(storage));
    }
    long rows = report.stream().mapToLong(row -> row.require("rows", Long.class)).sum();
    invocation
        .messages()
        .later(
            "Imported %s into %s."
                .formatted(Messages.count(rows, "row"), Messages.count(report.size(), "table")));
    invocation.results().all(Import.REPORT, report);
  }
}
