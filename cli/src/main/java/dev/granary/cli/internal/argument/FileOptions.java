package dev.granary.cli.internal.argument;

import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.files.internal.load.Import;
import dev.granary.files.internal.load.ImportOptions;
import dev.granary.files.internal.read.ReadOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of every command that reads tables from files. */
public final class FileOptions extends SpellingOptions {
  @Option(
      names = "--separator",
      paramLabel = "S",
      description = "comma, semicolon, tab, pipe or any character. Default: what the file shows.")
  private @Nullable String separator;

  @Option(
      names = "--header-line",
      paramLabel = "N",
      description = "The line of column names, or 0 for none. Default: the first below any title.")
  private @Nullable Integer headerLine;

  @Option(names = "--no-quotes", description = "Take double quotes for ordinary characters.")
  private boolean noQuotes;

  @Option(
      names = "--escape",
      paramLabel = "HOW",
      description = "What comes before a quote inside a cell: backslash, or by default quote.")
  private String escape = "quote";

  @Option(
      names = "--data-rows-only",
      description = "Leave out a row of units below the header, and totals at the end.")
  private boolean dataRowsOnly;

  @Option(names = "--sheet", paramLabel = "NAME", description = "The one sheet of a workbook.")
  private @Nullable String sheet;

  @Option(names = "--text", description = "Infer no types: new columns are text.")
  private boolean text;

  @Option(
      names = "--type",
      paramLabel = "C=TYPE",
      description = "A column's type, such as zip=text or sold=date. Can be repeated.")
  private List<String> types = new ArrayList<>();

  @Option(
      names = "--skip-bad-rows",
      paramLabel = "FILE",
      description = "Load the good rows, and write the others to this file, each with its fault.")
  private @Nullable Path rejects;

  /** Reads the files at a path, or standard input, with these options added to the command's. */
  public Import prepare(Invocation invocation, Path path, ImportOptions own) {
    return Import.prepare(invocation.data(path), addedTo(own), invocation.messages());
  }

  private ImportOptions addedTo(ImportOptions own) {
    ReadOptions reading =
        checked(
            () ->
                new ReadOptions(
                    encoding(),
                    Optional.ofNullable(separator).map(ReadOptions::separator),
                    Optional.ofNullable(headerLine),
                    !noQuotes,
                    Optional.ofNullable(sheet),
                    nulls(),
                    ReadOptions.backslashEscapes(escape),
                    dataRowsOnly));
    return own.withRejects(Optional.ofNullable(rejects)).withReading(reading, typing(text, types));
  }
}
