package dev.granary.cli.internal.command;

import dev.granary.Storage;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.output.Messages;
import dev.granary.cli.internal.temporal.DatedOptions;
import dev.granary.files.internal.load.Import;
import dev.granary.files.internal.load.ImportOptions;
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
        "Load a CSV, JSON or JSON Lines file, a SQLite database or a folder of them, all or"
            + " nothing.")
public final class ImportCommand implements Runnable {
  private final Invocation invocation;

  @Parameters(paramLabel = "PATH", description = "The file or folder.")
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

  @Option(names = "--text", description = "Infer no types: new columns are text.")
  private boolean text;

  @Option(names = "--no-references", description = "Leave out a SQLite database's references.")
  private boolean noReferences;

  @Mixin private DatedOptions dated;

  public ImportCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    dated.check(invocation);
    boolean hasStore = invocation.hasStore();
    ImportOptions options =
        new ImportOptions(Optional.ofNullable(table), key, mode, text, !noReferences);
    List<Row> report;
    try (Import prepared = Import.prepare(path, options, invocation.messages())) {
      if (!hasStore) {
        prepared.planForNewStore();
      }
      try (Storage storage = invocation.openOrCreate()) {
        report = prepared.into(dated.store(storage));
      }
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
