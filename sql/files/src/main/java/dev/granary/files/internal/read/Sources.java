package dev.granary.files.internal.read;

import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.internal.DurableFiles;
import java.io.IOException;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** The tables that a file, a database or a folder of them holds. Close it after the last pass. */
public final class Sources implements AutoCloseable {
  private static final Set<String> JSON = Set.of("json", "jsonl", "ndjson");
  private static final Set<String> DELIMITED = Set.of("csv", "tsv");
  private static final Set<String> DATABASE = Set.of("sqlite", "sqlite3", "db");

  private final List<Source> tables = new ArrayList<>();
  private final List<SqliteFile> databases = new ArrayList<>();
  private final Consumer<String> notes;

  private Sources(Consumer<String> notes) {
    this.notes = notes;
  }

  /** Finds at least one table. What is passed over is told to {@code notes}. */
  public static Sources at(Path path, Consumer<String> notes) {
    Sources sources = new Sources(notes);
    try {
      sources.add(path);
      return sources;
    } catch (RuntimeException failure) {
      sources.close();
      throw failure;
    }
  }

  /** One file of JSON objects, whatever its name. */
  public static Source json(Path path) {
    if (Files.notExists(path)) {
      throw new NotFoundException("There is no file " + path + ".");
    }
    return new JsonFile(fileName(path), new TextFile(path, path.toString()));
  }

  public List<Source> tables() {
    return List.copyOf(tables);
  }

  private void add(Path path) {
    if (Files.isDirectory(path)) {
      addFolder(path);
    } else if (Files.isRegularFile(path)) {
      addFile(path);
    } else if (Files.exists(path)) {
      throw new BadInputException(
          path + " is a pipe or a device, which cannot be read twice. Save its data in a file.");
    } else {
      throw new NotFoundException("There is no file or folder " + path + ".");
    }
    if (tables.isEmpty()) {
      throw new BadInputException(
          path + " holds no tables. Give CSV, JSON or JSON Lines files, or a SQLite database.");
    }
  }

  private void addFolder(Path folder) {
    List<Path> entries;
    try (Stream<Path> listing = Files.list(folder)) {
      entries = listing.filter(entry -> !fileName(entry).startsWith(".")).sorted().toList();
    } catch (IOException failure) {
      throw DurableFiles.translate("read " + folder, failure);
    }
    for (Path entry : entries) {
      String extension = extension(entry);
      boolean known = Stream.of(JSON, DELIMITED, DATABASE).anyMatch(set -> set.contains(extension));
      if (known && !Files.isDirectory(entry)) {
        addFile(entry);
      } else {
        notes.accept("Skipped " + entry + ": not a CSV, JSON, JSON Lines or SQLite file.");
      }
    }
  }

  private void addFile(Path path) {
    TextFile file = new TextFile(path, path.toString());
    String extension = extension(path);
    String name = fileName(path).replaceFirst("(?<=.)\\.[^.]*$", "");
    try {
      if (file.signature().equals(SqliteFile.SIGNATURE)) {
        SqliteFile database = new SqliteFile(path, file.origin());
        databases.add(database);
        tables.addAll(database.tables(notes));
      } else if (DATABASE.contains(extension)) {
        throw new BadInputException(path + " is not a SQLite database.");
      } else if (JSON.contains(extension)
          || (!DELIMITED.contains(extension) && startsAsJson(file))) {
        tables.add(new JsonFile(name, file));
      } else {
        tables.add(new CsvFile(name, file, extension.equals("tsv") ? '\t' : ','));
      }
    } catch (IOException failure) {
      throw file.translate(failure);
    }
  }

  private static boolean startsAsJson(TextFile file) throws IOException {
    try (Reader text = file.open()) {
      int first;
      do {
        first = text.read();
      } while (Character.isWhitespace(first));
      return first == '[' || first == '{';
    }
  }

  private static String fileName(Path path) {
    return String.valueOf(path.getFileName());
  }

  private static String extension(Path path) {
    String name = fileName(path);
    int dot = name.lastIndexOf('.');
    return dot < 0 ? "" : name.substring(dot + 1).toLowerCase(Locale.ROOT);
  }

  @Override
  public void close() {
    databases.forEach(SqliteFile::close);
  }
}
