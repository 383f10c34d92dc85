package dev.granary.files.internal.write;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import de.siegmar.fastcsv.writer.QuoteStrategy;
import dev.granary.files.internal.cell.Cell;
import dev.granary.value.Row;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Rows as CSV that import reads back: null is an empty cell, and empty text is {@code ""}. */
public final class CsvPrinter {
  /** What a reader could take for another separator, a {@code sep=} line, JSON or an encoding. */
  private static final Pattern MISLEADING = Pattern.compile("[;|\t\ufeff]|^[\\[{]|(?i)^sep=");

  /** A spreadsheet would run a cell that starts so, also after spaces. */
  private static final Pattern FORMULA =
      Pattern.compile("[\\t\\r\\n]|[\\s\\p{Z}]*[-=+@\\uff0b\\uff0d\\uff1d\\uff20]");

  /**
   * A spreadsheet that splits at another separator would find a formula here, unless it is quoted.
   */
  private static final Pattern SPLIT_FORMULA = Pattern.compile("[;\\t]\\s*[-=+@]");

  private CsvPrinter() {}

  /**
   * As {@link #print}, with an apostrophe before whatever starts like a formula and is no number.
   */
  public static void printForSpreadsheet(
      Writer writer, List<String> columns, Iterator<Row> rows, Function<Object, String> text)
      throws IOException {
    print(
        writer,
        columns,
        rows,
        value -> {
          String cell = text.apply(value);
          return value instanceof Number || !FORMULA.matcher(cell).lookingAt() ? cell : "'" + cell;
        });
  }

  /** Spells each header and value with the function. */
  public static void print(
      Writer writer, List<String> columns, Iterator<Row> rows, Function<Object, String> text)
      throws IOException {
    CsvWriter csv =
        CsvWriter.builder()
            .lineDelimiter(LineDelimiter.LF)
            .quoteStrategy(new Quoting(columns))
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

  /**
   * A single column has no commas to show what the separator is, so its values can mislead too. A
   * row that starts as the header does must not pass for a repeat of it.
   */
  private record Quoting(List<String> columns) implements QuoteStrategy {
    @Override
    public boolean quoteEmpty(int line, int column) {
      return true;
    }

    @Override
    public boolean quoteValue(int line, int column, String value) {
      return Cell.trim(value).length() < value.length()
          || (line > 1 && column == 0 && startsAsHeader(value))
          || SPLIT_FORMULA.matcher(value).find()
          || ((line == 1 || columns.size() == 1) && MISLEADING.matcher(value).find());
    }

    private boolean startsAsHeader(String value) {
      return value.equals(columns.get(0)) || value.charAt(0) == '\ufeff';
    }
  }
}
