package dev.granary.files.internal.read;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import de.siegmar.fastcsv.reader.AbstractBaseCsvCallbackHandler;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import dev.granary.error.BadInputException;
import dev.granary.internal.Limits;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The lines of delimited text as FastCSV splits them, with what was in quotes. */
final class CsvLines implements AutoCloseable {
  /** In characters. The parser's buffer and a copy of the cell must fit a small heap. */
  private static final int LONGEST_CELL = 16 * 1024 * 1024;

  /** Spreadsheets have 16,384 columns, and some save the empty ones too. */
  private static final int MOST_CELLS = 20_000;

  private final TextFile file;
  private final Handler handler;
  private final CsvReader<Boolean> parser;
  private final Iterator<Boolean> lines;

  private boolean atAnnouncement;

  CsvLines(TextFile file, CsvLayout layout) {
    this.file = file;
    this.handler = new Handler(layout.padded());
    this.atAnnouncement = layout.announced();
    Reader text;
    try {
      text = file.open();
    } catch (IOException failure) {
      throw file.translate(failure);
    }
    this.parser =
        CsvReader.builder()
            .fieldSeparator(layout.separator())
            .trimWhitespacesAroundQuotes(layout.padded())
            .extraFieldStrategy(FieldMismatchStrategy.IGNORE)
            .missingFieldStrategy(FieldMismatchStrategy.IGNORE)
            .allowUnclosedQuote(false)
            .skipEmptyLines(false)
            .maxBufferSize(LONGEST_CELL)
            .build(handler, text);
    this.lines = parser.iterator();
  }

  boolean next() {
    try {
      if (atAnnouncement) {
        atAnnouncement = false;
        lines.next();
      }
      return lines.hasNext() && lines.next();
    } catch (UncheckedIOException failure) {
      throw file.translate(requireNonNull(failure.getCause()));
    } catch (CsvParseException failure) {
      throw new BadInputException(
          "%s, line %s, column %s: %s".formatted(file.origin(), line(), size() + 1, cause(failure)),
          failure);
    }
  }

  /** Moves to the next line that isn't {@link #isEmpty empty}. */
  boolean nextFilled() {
    while (next()) {
      if (!isEmpty()) {
        return true;
      }
    }
    return false;
  }

  /** The line on which the current record starts. */
  long line() {
    return handler.line;
  }

  int size() {
    return handler.cells.size();
  }

  /** Null for a cell that is missing, or empty and not in quotes. */
  @Nullable String text(int column) {
    return column < size() ? handler.cells.get(column) : null;
  }

  boolean isQuoted(int column) {
    return handler.quoted.get(column);
  }

  boolean isAllQuoted() {
    return handler.quoted.cardinality() == size();
  }

  /** Whether a space comes between each separator and an unquoted value after it. */
  boolean isSpaced() {
    return handler.spaced;
  }

  /** How many cells there are up to the last that holds more than white space. */
  int filledSize() {
    int size = size();
    while (size > 0 && isBlank(size - 1)) {
      size--;
    }
    return size;
  }

  /** Whether the line is what an editor or a spreadsheet saves for an empty row. */
  boolean isEmpty() {
    return filledSize() == 0 && handler.quoted.isEmpty();
  }

  private boolean isBlank(int column) {
    String text = text(column);
    return text == null || text.isBlank();
  }

  private String cause(CsvParseException failure) {
    String message = String.valueOf(Throwables.getRootCause(failure).getMessage());
    if (size() >= MOST_CELLS) {
      return "The line has too many cells. A table has at most " + Limits.COLUMNS + " columns.";
    }
    if (message.contains("buffer size")) {
      return "A quote is never closed, or a cell has more than " + LONGEST_CELL + " characters.";
    }
    return message.contains("Unclosed")
        ? "The quote that starts this cell is never closed."
        : "Text follows the closing quote. Inside quotes, write a quote twice.";
  }

  @Override
  public void close() {
    try {
      parser.close();
    } catch (IOException failure) {
      throw file.translate(failure);
    }
  }

  private static final class Handler extends AbstractBaseCsvCallbackHandler<Boolean> {
    private final List<@Nullable String> cells = new ArrayList<>();
    private final BitSet quoted = new BitSet();
    private final boolean padded;
    private long line;
    private boolean spaced;

    Handler(boolean padded) {
      this.padded = padded;
    }

    @Override
    protected void handleBegin(long startingLine) {
      line = startingLine;
      spaced = true;
      cells.clear();
      quoted.clear();
    }

    @Override
    protected void handleField(int index, char[] buffer, int offset, int length, boolean inQuotes) {
      if (index >= MOST_CELLS) {
        throw new CsvParseException("Too many cells");
      }
      int start = offset;
      int end = offset + length;
      if (!inQuotes && length > 0) {
        spaced &= index == 0 || buffer[start] == ' ';
        while (padded && start < end && buffer[start] == ' ') {
          start++;
        }
        while (padded && start < end && buffer[end - 1] == ' ') {
          end--;
        }
      }
      cells.add(start == end && !inQuotes ? null : new String(buffer, start, end - start));
      if (inQuotes) {
        quoted.set(index);
      }
    }

    @Override
    protected Boolean buildRecord() {
      return true;
    }
  }
}
