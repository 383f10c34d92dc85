package dev.granary.files.internal.read.xlsx;

import dev.granary.error.BadInputException;
import dev.granary.files.internal.cell.Cell;
import dev.granary.files.internal.cell.FileLimits;
import dev.granary.files.internal.cell.Lines;
import dev.granary.files.internal.cell.RecordError;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The rows of a sheet. A formula counts as the result that was saved with it. */
final class SheetLines implements Lines {
  private static final int DATA_DEPTH = 2;
  private static final int LETTERS = 26;

  private final Workbook book;
  private final XmlPart part;
  private final String origin;
  private final long firstRow;
  private final List<@Nullable Cell> cells = new ArrayList<>();
  private boolean started;
  private boolean ended;
  private long row;
  private @Nullable RecordError flaw;

  SheetLines(Workbook book, XmlPart part, String origin, long firstRow) {
    this.book = book;
    this.part = part;
    this.origin = origin;
    this.firstRow = firstRow;
  }

  @Override
  public boolean next() {
    if (!started) {
      started = true;
      ended = !part.nextChild(1, "sheetData");
    }
    while (!ended && part.nextChild(DATA_DEPTH, "row")) {
      try {
        readRow();
      } catch (NumberFormatException | IndexOutOfBoundsException wrong) {
        throw XmlPart.damaged(book.origin(), wrong);
      }
      if (row >= firstRow && !isEmpty()) {
        return true;
      }
    }
    ended = true;
    part.finish();
    return false;
  }

  private void readRow() {
    String number = part.attribute("r");
    row = number.isEmpty() ? row + 1 : Long.parseLong(number);
    cells.clear();
    flaw = null;
    long length = 0;
    for (int column = 0; part.nextChild(DATA_DEPTH + 1, "c"); column++) {
      column = column(part.attribute("r"), column);
      Cell cell = readCell(column);
      if (cell == null || cell.text().isEmpty()) {
        continue;
      }
      length += cell.text().length();
      if (length > FileLimits.ROW_LENGTH) {
        throw new BadInputException("%s, row %s: %s".formatted(origin, row, FileLimits.TOO_LONG));
      }
      while (cells.size() <= column) {
        cells.add(null);
      }
      cells.set(column, cell);
    }
  }

  /** The position in a reference such as AB12, which a cell need not have. */
  private int column(String reference, int next) {
    int number = 0;
    for (int index = 0; index < reference.length() && number <= FileLimits.CELLS; index++) {
      int letter = Character.toUpperCase(reference.charAt(index)) - 'A';
      number = letter >= 0 && letter < LETTERS ? number * LETTERS + letter + 1 : number;
    }
    int column = number == 0 ? next : number - 1;
    if (column >= FileLimits.CELLS) {
      throw new BadInputException("%s, row %s: %s".formatted(origin, row, FileLimits.TOO_WIDE));
    }
    return column;
  }

  private @Nullable Cell readCell(int column) {
    String type = part.attribute("t");
    String style = part.attribute("s");
    StringBuilder stored = new StringBuilder();
    Cell inline = null;
    boolean formula = false;
    while (part.nextChild(DATA_DEPTH + 2)) {
      formula |= part.is("f");
      if (part.is("v")) {
        part.appendText(stored);
      } else if (part.is("is")) {
        inline = Cell.plain(SharedStrings.item(part));
      }
    }
    boolean placeholder = formula && book.isUncalculated() && "0".contentEquals(stored);
    if (!stored.isEmpty() && inline == null && !placeholder) {
      return value(type, style, stored.toString());
    }
    if (formula && inline == null && !type.equals("str")) {
      flaw =
          RecordError.at(
              column + 1L, "The formula has no saved result. Open the workbook and save it again.");
    }
    return inline;
  }

  private Cell value(String type, String style, String stored) {
    return switch (type) {
      case "s" -> Cell.plain(book.string(Integer.parseInt(stored.strip())));
      case "b" -> Cell.plain(Boolean.toString(stored.equals("1") || stored.equals("true")));
      case "d" ->
          new Cell(Cell.Kind.SHEET_VALUE, stored.replaceFirst("T00:00:00(\\.0+)?Z?$|Z$", ""));
      case "str", "inlineStr", "e" -> Cell.plain(SharedStrings.unescaped(stored));
      default ->
          book.style(style.isEmpty() ? 0 : Integer.parseInt(style))
              .cell(stored.strip(), book.countsFrom1904());
    };
  }

  @Override
  public long line() {
    return row;
  }

  @Override
  public int size() {
    return cells.size();
  }

  @Override
  public @Nullable Cell cell(int column) {
    return column < cells.size() ? cells.get(column) : null;
  }

  @Override
  public boolean isSparse() {
    return true;
  }

  @Override
  public @Nullable RecordError flaw() {
    return flaw;
  }

  @Override
  public void close() {
    part.close();
  }
}
