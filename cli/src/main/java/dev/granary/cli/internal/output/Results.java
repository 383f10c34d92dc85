package dev.granary.cli.internal.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.granary.files.internal.write.CsvPrinter;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Standard output, in UTF-8. Each call streams its rows, and flushes before it returns. */
public final class Results {
  /** How many rows of data the table format shows unless it is told otherwise. */
  public static final long TABLE_ROWS = 100;

  private static final int TABLE_CELL_WIDTH = 60;

  private final Writer writer;
  private final Format format;
  private final boolean terminal;
  private final Messages messages;

  public Results(OutputStream stream, boolean terminal, Format format, Messages messages) {
    this.writer = new BufferedWriter(new OutputStreamWriter(stream, UTF_8), 1 << 16);
    this.terminal = terminal;
    this.format = format;
    this.messages = messages;
  }

  public Format format() {
    return format;
  }

  /** Prints a small result, whole in every format. */
  public void all(Row.Shape shape, List<Row> rows) {
    print(shape.columns(), rows.iterator(), Long.MAX_VALUE, Integer.MAX_VALUE);
  }

  /** As {@link #all}, for any number of rows. */
  public void whole(List<String> columns, Stream<Row> rows) {
    print(columns, rows.iterator(), Long.MAX_VALUE, Integer.MAX_VALUE);
  }

  /** Prints a row that holds others. The table format gives each value a line, with its path. */
  public void nested(Row row) {
    if (format != Format.TABLE) {
      one(row);
      return;
    }
    Row.Shape shape = Row.Shape.of("field", "value");
    List<Row> lines = new ArrayList<>();
    flatten("", row, (path, value) -> lines.add(shape.row(path, value)));
    all(shape, lines);
  }

  public void one(Row row) {
    all(row.shape(), List.of(row));
  }

  /** Prints rows of data. The table format cuts long values, and stops after {@code tableRows}. */
  public void data(List<String> columns, Stream<Row> rows, long tableRows) {
    print(columns, rows.iterator(), tableRows, TABLE_CELL_WIDTH);
  }

  /** Prints CSV in which a spreadsheet finds no formula, whatever the format. */
  public void forSpreadsheet(List<String> columns, Stream<Row> rows) {
    try {
      CsvPrinter.printForSpreadsheet(writer, columns, rows.iterator(), this::csvCell);
      writer.flush();
    } catch (IOException failure) {
      throw new OutputFailure(failure);
    }
  }

  /** Prints a line of text, whatever the format. */
  public void line(String text) {
    try {
      writer.write(Display.oneLine(text) + "\n");
      writer.flush();
    } catch (IOException failure) {
      throw new OutputFailure(failure);
    }
  }

  /** One value that is no table: indented, unless a format for programs was asked for. */
  public void json(Json value) {
    (format == Format.TABLE ? JsonPrinter.indented(value) : value.text())
        .lines()
        .forEach(this::line);
  }

  private void print(List<String> columns, Iterator<Row> rows, long tableRows, int cellWidth) {
    try {
      switch (format) {
        case TABLE ->
            new TablePrinter(writer, columns, cellWidth)
                .print(rows, tableRows)
                .ifPresent(messages::later);
        case CSV -> CsvPrinter.print(writer, columns, rows, this::csvCell);
        case JSON, JSONL -> JsonPrinter.print(writer, rows, format == Format.JSON);
      }
      writer.flush();
    } catch (IOException failure) {
      throw new OutputFailure(failure);
    }
  }

  private static void flatten(
      String path, @Nullable Object value, BiConsumer<String, @Nullable Object> lines) {
    if (value instanceof Row row) {
      row.columns()
          .forEach(
              column ->
                  flatten(path.isEmpty() ? column : path + "." + column, row.get(column), lines));
    } else if (value instanceof List<?> rows && !rows.isEmpty()) {
      for (int index = 0; index < rows.size(); index++) {
        flatten(path + "[" + index + "]", rows.get(index), lines);
      }
    } else {
      lines.accept(path, value);
    }
  }

  /** CSV has no escapes, so control characters are spelled out only for a terminal. */
  private String csvCell(Object value) {
    return terminal ? Display.escape(Display.text(value), "\n\t") : Display.text(value);
  }
}
