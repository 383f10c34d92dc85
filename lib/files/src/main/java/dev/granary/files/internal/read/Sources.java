package dev.granary.files.internal.read;

import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.files.internal.read.xlsx.Workbook;
import dev.granary.internal.DurableFiles;
import dev.granary.internal.text.TextFile;
import dev.granary.internal.text.Unpacking;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * The tables that a file, a stream, a database or a folder holds. What can be read only once is
 * kept in a temporary file, so close this after the last pass.
 */
public final class Sources implements AutoCloseable {
  private static final String FORMATS = "CSV, JSON, JSON Lines, xlsx or SQLite";

  private final List<Source> tables = new ArrayList<>();
  private final Deque<Runnable> closers = new ArrayDeque<>();
  private final ReadOptions options;
  private final Consumer<String> notes;
  private final boolean onlyJson;

  private Sources(ReadOptions options, Consumer<String> notes, boolean onlyJson) {
    this.options = options;
    this.notes = notes;
    this.onlyJson = onlyJson;
  }

  /** Finds at least one table. What is passed over is told to {@code notes}. */
  public static Sources of(ImportInput supply, ReadOptions options, Consumer<String> notes) {
    return new Sources(options, notes, false).with(supply);
  }

  /** Opens one file as JSON objects, whatever its name suggests. */
  public static Sources json(ImportInput supply, ReadOptions options) {
    return new Sources(options, note -> {}, true).with(supply);
  }

  public List<Source> tables() {
    return List.copyOf(tables);
  }

  private Sources with(ImportInput supply) {
    try {
      if (supply instanceof ImportInput.Streamed stream) {
        addFile(kept(stream.bytes()), stream.fileName(), stream.origin());
      } else {
        addPath(((ImportInput.At) supply).path());
      }
      if (tables.isEmpty()) {
        throw new BadInputException(supply.origin() + " holds no tables in " + FORMATS + ".");
      }
      return this;
    } catch (IOException failure) {
      close();
      throw DurableFiles.translate("read " + supply.origin(), failure);
    } catch (RuntimeException failure) {
      close();
      throw failure;
    }
  }

  private void addPath(Path path) throws IOException {
    if (Files.isDirectory(path) && !onlyJson) {
      addFolder(path);
    } else if (Files.isRegularFile(path)) {
      addFile(path, fileName(path), path.toString());
    } else if (Files.exists(path)) {
      try (InputStream pipe = Files.newInputStream(path)) {
        addFile(kept(pipe), fileName(path), path.toString());
      }
    } else {
      throw new NotFoundException(
          "There is no file " + (onlyJson ? "" : "or folder ") + path + ".");
    }
  }

  private void addFolder(Path folder) throws IOException {
    List<Path> entries;
    try (Stream<Path> listing = Files.list(folder)) {
      // Excel marks an open workbook with a hidden file whose name starts with ~$.
      entries =
          listing.filter(entry -> !fileName(entry).matches("(?s)(\\.|~\\$).*")).sorted().toList();
    }
    for (Path entry : entries) {
      if (FileFormat.named(fileName(entry)).isPresent() && !Files.isDirectory(entry)) {
        addPath(entry);
      } else {
        notes.accept("Skipped " + entry + ": not a file in " + FORMATS + ".");
      }
    }
  }

  private void addFile(Path path, String fileName, String origin) {
    TextFile file = TextFile.of(path, origin, options.encoding());
    String name = FileFormat.stem(fileName);
    try {
      FileFormat format = FileFormat.of(file, fileName);
      if (onlyJson && (format == FileFormat.WORKBOOK || format == FileFormat.SQLITE)) {
        throw new BadInputException(origin + " is not JSON.");
      }
      switch (onlyJson && format != FileFormat.JSON_LINES ? FileFormat.JSON : format) {
        case CSV -> tables.add(new CsvFile(name, file, ',', options));
        case TSV -> tables.add(new CsvFile(name, file, '\t', options));
        case JSON -> tables.add(JsonFile.of(name, file, true, options.nulls()));
        case JSON_LINES -> tables.add(JsonFile.of(name, file, false, options.nulls()));
        case WORKBOOK -> {
          Workbook book = Workbook.open(unpacked(path, origin), origin);
          closers.push(book::close);
          tables.addAll(SheetTable.all(book, name, options, notes));
        }
        case SQLITE -> {
          SqliteFile database = new SqliteFile(unpacked(path, origin), origin);
          closers.push(database::close);
          tables.addAll(database.tables(notes));
        }
      }
    } catch (IOException failure) {
      throw file.translate(failure);
    }
  }

  /** Workbooks and databases are not read from start to end, and so need a plain file. */
  private Path unpacked(Path path, String origin) throws IOException {
    if (!Unpacking.isPacked(path)) {
      return path;
    }
    try (InputStream bytes = Unpacking.open(path, origin)) {
      return kept(bytes);
    }
  }

  private Path kept(InputStream bytes) throws IOException {
    Path file = Files.createTempFile("granary-input", null);
    closers.push(() -> delete(file));
    try (OutputStream copy = Files.newOutputStream(file)) {
      bytes.transferTo(copy);
    }
    return file;
  }

  /** SQLite may have put two files beside a database that it has read. */
  private static void delete(Path file) {
    try {
      for (String suffix : List.of("", "-wal", "-shm")) {
        Files.deleteIfExists(Path.of(file + suffix));
      }
    } catch (IOException failure) {
      throw DurableFiles.translate("remove a temporary file", failure);
    }
  }

  private static String fileName(Path path) {
    return String.valueOf(path.getFileName());
  }

  @Override
  public void close() {
    while (!closers.isEmpty()) {
      closers.pop().run();
    }
  }
}
