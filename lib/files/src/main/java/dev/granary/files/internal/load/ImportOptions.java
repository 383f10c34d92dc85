package dev.granary.files.internal.load;

import dev.granary.files.internal.infer.TypeOptions;
import dev.granary.files.internal.read.ReadOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * How to import.
 *
 * @param table the name for a file's table, or the one table to take from a database or folder
 * @param key the key columns; empty to let the source or the store decide
 * @param references whether a database's references are imported
 * @param rejects a file for the bad rows, which then don't fail the import
 */
public record ImportOptions(
    Optional<String> table,
    List<String> key,
    Mode mode,
    boolean references,
    ReadOptions reading,
    TypeOptions typing,
    Optional<Path> rejects) {
  public static final ImportOptions DEFAULTS =
      new ImportOptions(
          Optional.empty(),
          List.of(),
          Mode.INSERT,
          true,
          ReadOptions.DEFAULTS,
          TypeOptions.DEFAULTS,
          Optional.empty());

  /** What happens to a table that exists. */
  public enum Mode {
    INSERT,
    UPSERT,
    SYNC;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  public ImportOptions withTable(Optional<String> name, List<String> keyColumns) {
    return new ImportOptions(name, keyColumns, mode, references, reading, typing, rejects);
  }

  public ImportOptions withMode(Mode next) {
    return new ImportOptions(table, key, next, references, reading, typing, rejects);
  }

  public ImportOptions withReferences(boolean wanted) {
    return new ImportOptions(table, key, mode, wanted, reading, typing, rejects);
  }

  public ImportOptions withReading(ReadOptions files, TypeOptions values) {
    return new ImportOptions(table, key, mode, references, files, values, rejects);
  }

  public ImportOptions withRejects(Optional<Path> file) {
    return new ImportOptions(table, key, mode, references, reading, typing, file);
  }
}
