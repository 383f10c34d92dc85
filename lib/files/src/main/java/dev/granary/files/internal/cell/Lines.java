package dev.granary.files.internal.cell;

import org.jspecify.annotations.Nullable;

/** One pass over the lines of a CSV file or the rows of a sheet, before any is a header. */
public interface Lines extends AutoCloseable {
  boolean next();

  /** The number of the line on which the current record starts. */
  long line();

  int size();

  /** Null for a cell that is missing, or empty and not in quotes. */
  @Nullable Cell cell(int column);

  /** Whether empty cells and rows are left out, so that a row is never too short or too long. */
  boolean isSparse();

  default boolean isQuoted(int column) {
    return false;
  }

  /** Whether a space comes between each separator and an unquoted value after it. */
  default boolean isSpaced() {
    return false;
  }

  default @Nullable RecordError flaw() {
    return null;
  }

  /** The text of a cell without white space around it; empty for no cell. */
  default String trimmed(int column) {
    Cell cell = cell(column);
    return cell == null ? "" : Cell.trim(cell.text());
  }

  /** Whether a cell holds nothing, or just white space outside quotes. */
  default boolean isBlank(int column) {
    Cell cell = cell(column);
    return cell == null || (isQuoted(column) ? cell.text() : Cell.trim(cell.text())).isEmpty();
  }

  /** How many cells there are up to the last that isn't blank. */
  default int reach() {
    int size = size();
    while (size > 0 && isBlank(size - 1)) {
      size--;
    }
    return size;
  }

  /** Whether the line is what an editor or a spreadsheet saves for an empty row. */
  default boolean isEmpty() {
    return reach() == 0 && flaw() == null;
  }

  /** Moves to the next line that isn't {@link #isEmpty empty}. */
  default boolean nextFilled() {
    while (next()) {
      if (!isEmpty()) {
        return true;
      }
    }
    return false;
  }

  @Override
  void close();
}
