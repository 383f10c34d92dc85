package dev.granary.cli.internal.output;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import de.siegmar.fastcsv.writer.QuoteStrategy;
import dev.granary.value.Row;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Rows as CSV that import reads back: null is an empty cell, and empty text is {@code ""}. */
final class CsvPrinter {
  /** What a reader could take for another separator, a {@code sep=} line or a byte-order mark. */
  private static final Pattern MISLEADING = Pattern.compile("[;|\t\ufeff]|(?i)^sep=");

  private CsvPrinter() {}

  /** CSV has no escapes, so control characters are spelled out only for a terminal. */
  static void print(Writer writer, List<String> columns, Iterator<Row> rows, boolean terminal)
      throws IOException {
    CsvWriter csv =
        CsvWriter.builder()
            .lineDelimiter(LineDelimiter.LF)
            .quoteStrategy(new Quoting(columns.size() == 1))
            .build(writer);
    try {
      csv.writeRecord(columns.stream().map(name -> cell(name, terminal)).toList());
      @Nullable String[] cells = new String[columns.size()];
      while (rows.hasNext()) {
        Row row = rows.next();
        for (int column = 0; column < cells.length; column++) {
          Object value = row.get(column);
          cells[column] = value == null ? null : cell(value, terminal);
        }
        csv.writeRecord(cells);
      }
      csv.flush();
    } catch (UncheckedIOException failure) {
      throw failure.getCause();
    }
  }

  private static String cell(Object value, boolean terminal) {
    String text = Display.text(value);
    return terminal ? Display.escape(text, "\n\t") : text;
  }

  /** A single column has no commas to show what the separator is, so its values can mislead too. */
  private record Quoting(boolean singleColumn) implements QuoteStrategy {
    @Override
    public boolean quoteEmpty(int line, int column) {
      return true;
    }

    @Override
    public boolean quoteValue(int line, int column, String value) {
      return Character.isWhitespace(value.charAt(0))
          || Character.isWhitespace(value.charAt(value.length() - 1))
          || ((line == 1 || singleColumn) && MISLEADING.matcher(value).find());
    }
  }
}
