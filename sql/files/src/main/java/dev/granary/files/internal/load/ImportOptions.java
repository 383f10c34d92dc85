package dev.granary.files.internal.load;

import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * How to import.
 *
 * @param table the name for a file's table, or the one table to take from a database or folder
 * @param key the key columns; empty to let the source or the store decide
 * @param text whether new columns of CSV and JSON files are text, whatever they hold
 * @param references whether a database's references are imported
 */
public record ImportOptions(
    Optional<String> table, List<String> key, Mode mode, boolean text, boolean references) {
  public static final ImportOptions DEFAULTS =
      new ImportOptions(Optional.empty(), List.of(), Mode.INSERT, false, true);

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
}
