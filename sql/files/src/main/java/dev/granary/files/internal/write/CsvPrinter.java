package dev.granary.files.internal.write;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import de.siegmar.fastcsv.writer.QuoteStrategy;
import dev.granary.value.Row;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.math.BigDecimal;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Rows as CSV that import reads back: null is an empty cell, and empty text is {@code ""}. */
public final class CsvPrinter {
  /** What a reader could take for another separator, a {@code sep=} line or a byte-order mark. */
  private static final Pattern MISLEADING = Pattern.compile("[;|\t\ufeff]|(?i)^sep=");

  /** A spreadsheet would run a cell that starts so, also after spaces. */
  private static final Pattern FORMULA =
      Pattern.compile("[\\t\\r\\n]|[\\s\\p{Z}]*[-=+@\\uff0b\\uff0d\\uff1d\\uff20]");

  /**
   * A spreadsheet that splits at another separator would find a formula here, unless it is quoted.
   */
  private static final Pattern SPLIT_FORMULA = Pattern.compile("[;\\t]\\s*[-=+@]");

  private CsvPrinter() {}

  /** Puts an apostrophe before text that starts like a formula. Values are text and decimals. */
  public static void printForSpreadsheet(Writer writer, List<String> columns, Iterator<Row> rows)
      throws IOException {
    print(
        writer,
        columns,
        rows,
        value ->
            value instanceof BigDecimal number
                ? number.toPlainString()
                : (FORMULA.matcher(value.toString()).lookingAt() ? "'" : "") + value);
  }

  /** Spells each header and value with the function. */
  public static void print(
      Writer writer, List<String> columns, Iterator<Row> rows, Function<Object, String> text)
      throws IOException {
    CsvWriter csv =
        CsvWriter.builder()
            .lineDelimiter(LineDelimiter.LF)
            .quoteStrategy(new Quoting(columns.size() == 1))
            .build(writer);
    try {
      csv.writeRecord(columns.stream().map(text).toList());
      @Nullable String[] cells = new String[columns.size()];
      while (rows.hasNext()) {
        Row row = rows.next();
        for (int column = 0; column < cells.length; column++) {
          Object value = row.get(column);
          cells[column] = value == null ? null : text.apply(value);
        }
        csv.writeRecord(cells);
      }
      csv.flush();
    } catch (UncheckedIOException failure) {
      throw failure.getCause();
    }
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
          || SPLIT_FORMULA.matcher(value).find()
          || ((line == 1 || singleColumn) && MISLEADING.matcher(value).find());
    }
  }
}
