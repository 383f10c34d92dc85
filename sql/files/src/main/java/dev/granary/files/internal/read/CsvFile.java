package dev.granary.files.internal.read;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Delimited text with a header line. An empty cell is null, and {@code ""} is empty text. */
final class CsvFile implements Source {
  private static final int LINES_LISTED = 5;
  private static final Cell BLANK = new Cell(Cell.Kind.BLANK, "");

  /** A number or a date. A year is left out, as many tables have a column for each. */
  private static final Pattern VALUE =
      Pattern.compile("(?!(19|20)\\d\\d$)-?\\d+([.,]\\d+)?|\\d{4}-\\d\\d-\\d\\d([T ]\\d.*)?");

  private final String name;
  private final TextFile file;
  private final CsvLayout layout;

  CsvFile(String name, TextFile file, char usualSeparator) {
    this.name = name;
    this.file = file;
    this.layout = CsvLayout.of(file, usualSeparator);
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public String origin() {
    return file.origin();
  }

  @Override
  public Records open() {
    CsvLines lines = new CsvLines(file, layout);
    try {
      return new Pass(lines, header(lines));
    } catch (RuntimeException failure) {
      lines.close();
      throw failure;
    }
  }

  private List<String> header(CsvLines lines) {
    do {
      if (!lines.next()) {
        throw new BadInputException(origin() + " is empty. It needs a line of column names.");
      }
    } while (lines.filledSize() == 0);
    ColumnNames names = new ColumnNames();
    for (int column = 0; column < lines.filledSize(); column++) {
      String text = Objects.requireNonNullElse(lines.text(column), "");
      try {
        names.add(lines.isQuoted(column) ? text : text.strip());
      } catch (BadInputException wrong) {
        throw fault(
            "line " + lines.line() + ", column " + (column + 1),
            String.valueOf(wrong.getMessage()));
      }
    }
    return names.list();
  }

  private final class Pass implements Records {
    private final CsvLines lines;
    private final List<String> columns;
    private final boolean headerQuoted;
    private final long headerLine;
    private final List<String> shortLines = new ArrayList<>();
    private long shortRows;
    private long emptyRows;
    private long repeatedHeaderLine;

    Pass(CsvLines lines, List<String> columns) {
      this.lines = lines;
      this.columns = columns;
      this.headerQuoted = lines.isAllQuoted();
      this.headerLine = lines.line();
    }

    @Override
    public boolean next() {
      while (lines.next()) {
        if (!lines.isEmpty()) {
          checkWidth();
          if (repeatedHeaderLine == 0 && repeatsHeader()) {
            repeatedHeaderLine = lines.line();
          }
          return true;
        }
        // Among several columns, a line with nothing on it cannot be meant as a row of nulls.
        emptyRows += lines.size() > 1 || columns.size() == 1 ? 1 : 0;
      }
      return false;
    }

    /** Files that were joined end to end do so, and may bring their byte-order marks along. */
    private boolean repeatsHeader() {
      for (int column = 0; column < columns.size(); column++) {
        String text = lines.text(column);
        String name = columns.get(column);
        if (text == null
            || !(text.equals(name) || (text.startsWith("\ufeff") && text.contains(name)))) {
          return false;
        }
      }
      return true;
    }

    private void checkWidth() {
      if (lines.size() > columns.size() && lines.filledSize() > columns.size()) {
        throw fault(
            place(),
            ("The row has %s cells, but the header on line %s names %s. Put quotes around a cell"
                    + " that holds the separator, and keep nothing above the header.")
                .formatted(lines.filledSize(), headerLine, columns.size()));
      }
      if (lines.size() < columns.size() && shortRows++ < LINES_LISTED) {
        shortLines.add(Long.toString(lines.line()));
      }
    }

    @Override
    public List<String> columns() {
      return columns;
    }

    @Override
    public @Nullable Cell cell(int column) {
      String text = lines.text(column);
      if (text == null) {
        return null;
      }
      return text.isEmpty() && headerQuoted && lines.isAllQuoted() ? BLANK : Cell.plain(text);
    }

    @Override
    public String place() {
      return "line " + lines.line();
    }

    @Override
    public List<String> notes() {
      List<String> notes = new ArrayList<>();
      columns.stream()
          .filter(VALUE.asMatchPredicate())
          .findFirst()
          .ifPresent(
              value ->
                  notes.add(
                      ("Took line %s for the column names, though %s looks like a value. If it is"
                              + " a row, put a line of names above it.")
                          .formatted(headerLine, quote(value))));
      if (repeatedHeaderLine > 0) {
        notes.add("Line " + repeatedHeaderLine + " repeats the header, and was read as a row.");
      }
      if (layout.padded()) {
        notes.add("Dropped the spaces around cells, as one follows every separator.");
      }
      if (shortRows > 0) {
        notes.add(
            "Filled short rows with nulls: line %s%s."
                .formatted(
                    String.join(", ", shortLines),
                    shortRows > LINES_LISTED
                        ? " and " + (shortRows - LINES_LISTED) + " more"
                        : ""));
      }
      if (emptyRows > 0) {
        notes.add("Skipped empty rows: " + emptyRows + ".");
      }
      return notes;
    }

    @Override
    public void close() {
      lines.close();
    }
  }
}
