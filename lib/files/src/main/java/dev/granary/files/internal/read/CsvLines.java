package dev.granary.files.internal.read;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import de.siegmar.fastcsv.reader.AbstractBaseCsvCallbackHandler;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.files.internal.cell.Cell;
import dev.granary.files.internal.cell.FileLimits;
import dev.granary.files.internal.cell.Lines;
import dev.granary.internal.text.TextFile;
import java.io.IOException;
import java.io.PushbackReader;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Iterator;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The lines of delimited text as FastCSV splits them, with what was in quotes. */
final class CsvLines implements Lines {
  /** No text has this character, so with it for a quote there are none. */
  private static final char NO_QUOTE = '\uffff';

  private static final int PARSER_BUFFER = 1 << 24;

  private final TextFile file;
  private final long skipped;
  private final Handler handler;
  private final CsvReader<Boolean> parser;
  private final Iterator<Boolean> lines;

  /** Starts at the layout's first line. What lies above it need not be CSV. */
  CsvLines(TextFile file, CsvLayout layout) {
    this.file = file;
    this.skipped = layout.firstLine() - 1;
    BackslashEscapes escapes =
        layout.backslashEscapes() ? new BackslashEscapes(layout.separator()) : null;
    this.handler = new Handler(layout.padded(), layout.separator(), escapes);
    Reader text = new AfterLines(open(file), skipped);
    this.parser =
        CsvReader.builder()
            .fieldSeparator(layout.separator())
            .quoteCharacter(layout.quotes() ? '"' : NO_QUOTE)
            .commentCharacter('\0')
            .trimWhitespacesAroundQuotes(layout.padded())
            .extraFieldStrategy(FieldMismatchStrategy.IGNORE)
            .missingFieldStrategy(FieldMismatchStrategy.IGNORE)
            .allowUnclosedQuote(false)
            .skipEmptyLines(false)
            .maxBufferSize(PARSER_BUFFER)
            .build(handler, escapes == null ? text : escapes.hide(text));
    this.lines = parser.iterator();
  }

  private static Reader open(TextFile file) {
    try {
      return file.open();
    } catch (IOException failure) {
      throw file.translate(failure);
    }
  }

  @Override
  public boolean next() {
    try {
      return lines.hasNext() && lines.next();
    } catch (UncheckedIOException failure) {
      throw file.translate(requireNonNull(failure.getCause()));
    } catch (CsvParseException failure) {
      Throwables.throwIfInstanceOf(Throwables.getRootCause(failure), GranaryException.class);
      throw new BadInputException(
          "%s, line %s, column %s: %s".formatted(file.origin(), line(), size() + 1, cause(failure)),
          failure);
    }
  }

  @Override
  public long line() {
    return skipped + handler.line;
  }

  @Override
  public int size() {
    return handler.cells.size();
  }

  @Override
  public @Nullable Cell cell(int column) {
    return column < size() ? handler.cells.get(column) : null;
  }

  @Override
  public boolean isSparse() {
    return false;
  }

  @Override
  public boolean isQuoted(int column) {
    return handler.quoted.get(column);
  }

  @Override
  public boolean isSpaced() {
    return handler.spaced;
  }

  @Override
  public boolean isEmpty() {
    return handler.quoted.isEmpty() && reach() == 0;
  }

  /** The first line so far on which two stray quotes may have swallowed the rows between them. */
  OptionalLong firstWithRowsInQuotes() {
    return handler.rowsInQuotes == 0
        ? OptionalLong.empty()
        : OptionalLong.of(skipped + handler.rowsInQuotes);
  }

  private String cause(CsvParseException failure) {
    String message = String.valueOf(Throwables.getRootCause(failure).getMessage());
    if (message.equals(FileLimits.TOO_WIDE) || message.equals(FileLimits.TOO_LONG)) {
      return message;
    }
    if (message.contains("buffer size")) {
      return FileLimits.TOO_LONG + " Or a quote is never closed.";
    }
    return (message.contains("Unclosed")
            ? "The quote that starts this cell is never closed."
            : "Text follows the closing quote. Inside quotes, write a quote twice.")
        + " If quotes are ordinary characters in this file, use --no-quotes."
        + (handler.escapes == null ? " If it writes them as \\\", use --escape backslash." : "");
  }

  @Override
  public void close() {
    try {
      parser.close();
    } catch (IOException failure) {
      throw file.translate(failure);
    }
  }

  /** Text from some line on. */
  private static final class AfterLines extends PushbackReader {
    private long ahead;

    AfterLines(Reader text, long lines) {
      super(text);
      this.ahead = lines;
    }

    @Override
    public int read(char[] target, int offset, int length) throws IOException {
      while (ahead > 0) {
        int unit = read();
        int following = unit == '\r' ? read() : '\n';
        if (following != '\n' && following >= 0) {
          unread(following);
        }
        ahead -= unit < 0 ? ahead : unit == '\r' || unit == '\n' ? 1 : 0;
      }
      return super.read(target, offset, length);
    }
  }

  private static final class Handler extends AbstractBaseCsvCallbackHandler<Boolean> {
    private final List<@Nullable Cell> cells = new ArrayList<>();
    private final BitSet quoted = new BitSet();
    private final boolean padded;
    private final char separator;
    private final @Nullable BackslashEscapes escapes;
    private int lastWidth;
    private long rowsInQuotes;
    private long line;
    private long rowLength;
    private boolean spaced;

    Handler(boolean padded, char separator, @Nullable BackslashEscapes escapes) {
      this.escapes = escapes;
      this.padded = padded;
      this.separator = separator;
    }

    /**
     * Whether text has just as many separators for each of its line breaks as the line before had.
     */
    private boolean holdsRows(char[] buffer, int start, int end) {
      int breaks = 0;
      int separators = 0;
      for (int at = start; at < end; at++) {
        breaks += buffer[at] == '\n' ? 1 : 0;
        separators += buffer[at] == separator ? 1 : 0;
      }
      return breaks > 0 && lastWidth > 1 && separators == breaks * (lastWidth - 1);
    }

    @Override
    protected void handleBegin(long startingLine) {
      line = startingLine + (escapes == null ? 0 : escapes.lineBreaks());
      rowLength = 0;
      spaced = true;
      lastWidth = cells.size();
      cells.clear();
      quoted.clear();
    }

    @Override
    protected void handleField(int index, char[] buffer, int offset, int length, boolean inQuotes) {
      rowLength += length;
      if (index >= FileLimits.CELLS || rowLength > FileLimits.ROW_LENGTH) {
        throw new CsvParseException(
            index >= FileLimits.CELLS ? FileLimits.TOO_WIDE : FileLimits.TOO_LONG);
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
      cells.add(start == end && !inQuotes ? null : cell(new String(buffer, start, end - start)));
      if (inQuotes) {
        quoted.set(index);
        rowsInQuotes = rowsInQuotes == 0 && holdsRows(buffer, start, end) ? line : rowsInQuotes;
      } else if (escapes != null && BackslashEscapes.startsEscaped(buffer, start, end)) {
        // As quotes do, the escape tells text from the \N that stands for null.
        quoted.set(index);
      }
    }

    private Cell cell(String text) {
      return Cell.plain(escapes == null ? text : escapes.restore(text));
    }

    @Override
    protected Boolean buildRecord() {
      return true;
    }
  }
}
