package dev.granary.cli.internal.output;

import dev.granary.value.Row;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;

/** Rows in aligned columns, for people. */
final class TablePrinter {
  /** Widths come from this many rows, so that a long result need not be held. */
  private static final int MEASURED_ROWS = 1_000;

  private final Writer writer;
  private final List<String> columns;
  private final int cellWidth;
  private final int[] widths;
  private final boolean[] numeric;
  private boolean valuesCut;

  TablePrinter(Writer writer, List<String> columns, int cellWidth) {
    this.writer = writer;
    this.columns = columns.stream().map(Display::oneLine).toList();
    this.cellWidth = cellWidth;
    this.widths = this.columns.stream().mapToInt(Display::width).toArray();
    this.numeric = new boolean[widths.length];
  }

  /** Returns a sentence about what was shortened, if anything was. */
  Optional<String> print(Iterator<Row> rows, long most) throws IOException {
    List<List<String>> measured = new ArrayList<>();
    while (measured.size() < Math.min(most, MEASURED_ROWS) && rows.hasNext()) {
      measured.add(measure(rows.next()));
    }
    line(columns);
    line(Arrays.stream(widths).mapToObj("-"::repeat).toList());
    for (List<String> cells : measured) {
      line(cells);
    }
    for (long shown = measured.size(); shown < most && rows.hasNext(); shown++) {
      line(cells(rows.next()));
    }
    List<String> shortened = new ArrayList<>();
    if (rows.hasNext()) {
      shortened.add("Only the first " + Messages.count(most, "row") + " are shown.");
    }
    if (valuesCut) {
      shortened.add("Long values are cut at \"…\".");
    }
    return shortened.isEmpty()
        ? Optional.empty()
        : Optional.of(String.join(" ", shortened) + " For everything, use --format csv or json.");
  }

  private List<String> measure(Row row) {
    List<String> cells = cells(row);
    for (int column = 0; column < widths.length; column++) {
      widths[column] = Math.max(widths[column], Display.width(cells.get(column)));
      numeric[column] |= row.get(column) instanceof Number;
    }
    return cells;
  }

  private List<String> cells(Row row) {
    List<String> cells = new ArrayList<>();
    for (int column = 0; column < widths.length; column++) {
      Object value = row.get(column);
      String whole = value == null ? "NULL" : Display.oneLine(Display.text(value));
      String shown = Display.cut(whole, cellWidth);
      valuesCut |= !shown.equals(whole);
      cells.add(shown);
    }
    return cells;
  }

  private void line(List<String> cells) throws IOException {
    StringBuilder line = new StringBuilder();
    for (int column = 0; column < widths.length; column++) {
      String cell = cells.get(column);
      String padding = " ".repeat(Math.max(0, widths[column] - Display.width(cell)));
      line.append(numeric[column] ? padding + cell : cell + padding).append("  ");
    }
    writer.write(line.toString().stripTrailing() + "\n");
  }
}
