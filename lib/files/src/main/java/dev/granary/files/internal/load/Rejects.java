package dev.granary.files.internal.load;

import static java.nio.charset.StandardCharsets.UTF_8;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import de.siegmar.fastcsv.writer.QuoteStrategies;
import dev.granary.error.BadInputException;
import dev.granary.files.internal.read.ImportInput;
import dev.granary.files.internal.read.Source;
import dev.granary.internal.DurableFiles;
import dev.granary.internal.Scratch;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The rows that an import leaves out, as CSV: where each was, why it is bad, and its cells. They
 * wait in a temporary file until the import is about to commit.
 */
final class Rejects implements AutoCloseable {
  private static final List<String> OWN_COLUMNS = List.of("_place", "_fault");
  private static final String START = String.join(",", OWN_COLUMNS);

  private final Path file;
  private final Faults faults = new Faults();
  private final FileChannel draft;
  private final CsvWriter csv;
  private @Nullable Source headed;

  Rejects(Path file) {
    this.file = file;
    try {
      this.draft = Scratch.open();
    } catch (IOException failure) {
      throw DurableFiles.translate("write a temporary file", failure);
    }
    this.csv =
        CsvWriter.builder()
            .lineDelimiter(LineDelimiter.LF)
            .quoteStrategy(QuoteStrategies.EMPTY)
            .build(Channels.newOutputStream(draft), UTF_8);
  }

  /** Refuses a file that cannot be made, or that holds anything but an earlier run's rejects. */
  static void checkTarget(Path file, ImportInput supply) {
    Path folder = file.toAbsolutePath().getParent();
    if (Files.isDirectory(file) || folder == null || !Files.isDirectory(folder)) {
      throw new BadInputException("--skip-bad-rows takes a file in a folder that exists.");
    }
    try {
      if (supply instanceof ImportInput.At at
          && Files.exists(at.path())
          && (Files.isSameFile(at.path(), folder)
              || (Files.exists(file) && Files.isSameFile(at.path(), file)))) {
        throw new BadInputException(
            "--skip-bad-rows takes a file apart from what is imported, not " + file + ".");
      }
      if (Files.isRegularFile(file) && !isEmptyOrRejects(file)) {
        throw new BadInputException(
            file + " exists, and holds no rejected rows. Give --skip-bad-rows another file.");
      }
    } catch (IOException failure) {
      throw DurableFiles.translate("read " + file, failure);
    }
  }

  private static boolean isEmptyOrRejects(Path file) throws IOException {
    try (InputStream bytes = Files.newInputStream(file)) {
      return START.startsWith(new String(bytes.readNBytes(START.length()), UTF_8));
    }
  }

  Faults faults() {
    return faults;
  }

  /** Takes each row that it hears of out of the load. */
  BadRowSearch.Listener listener(Load load) {
    SourceProfile survey = load.plan().survey();
    Source source = survey.source();
    return (records, row, flaw) -> {
      load.rejected().set(row);
      faults.listener(source).bad(records, row, flaw);
      if (!source.equals(headed)) {
        headed = source;
        write(OWN_COLUMNS, header(survey));
      }
      write(List.of(source.place(flaw, records.position()), flaw.cause()), records.written());
    };
  }

  private static List<@Nullable String> header(SourceProfile survey) {
    List<@Nullable String> names = new ArrayList<>();
    for (Field field : survey.fields()) {
      while (names.size() < field.position()) {
        names.add(null);
      }
      names.add(field.name());
    }
    return names;
  }

  private void write(List<String> own, List<@Nullable String> cells) {
    List<@Nullable String> line = new ArrayList<>(own);
    line.addAll(cells);
    try {
      csv.writeRecord(line);
    } catch (UncheckedIOException failure) {
      throw DurableFiles.translate(
          "write a temporary file", Objects.requireNonNull(failure.getCause()));
    }
  }

  /** Without any rejects the file is emptied, so that it never shows those of an earlier run. */
  void save() {
    try {
      try (OutputStream target = Files.newOutputStream(file)) {
        csv.flush();
        Channels.newInputStream(draft.position(0)).transferTo(target);
      }
      if (Files.isRegularFile(file)) {
        DurableFiles.sync(file);
      }
    } catch (IOException failure) {
      throw DurableFiles.translate("write " + file, failure);
    }
  }

  @Override
  public void close() {
    try {
      draft.close();
    } catch (IOException failure) {
      throw DurableFiles.translate("remove a temporary file", failure);
    }
  }
}
