package dev.granary.files.internal.read;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.files.internal.cell.Cell;
import dev.granary.files.internal.cell.Lines;
import dev.granary.files.internal.cell.RecordError;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The rows under a header, for CSV and sheets alike. */
final class GridRecords implements Records {
  private static final Cell BLANK = new Cell(Cell.Kind.BLANK, "");
  private static final Pattern NO_NAME =
      Pattern.compile("(?i)true|false|[^@\\s]++@[\\w-]++\\.[\\w.-]++");

  private final Source source;
  private final Lines file;
  private final TableBody body;
  private final boolean headed;
  private final Set<String> nulls;
  private final Supplier<List<String>> fileNotes;
  private final Header header;
  private final ColumnNames names;
  private final LineCounter shortRows;
  private final LineCounter longRows;
  private final LineCounter repeatedHeaders;

  /** The columns without a name that have had no value yet. */
  private final BitSet spare = new BitSet();

  /** At the current row. */
  private Lines lines;

  private @Nullable RecordError flaw;

  private long rows;

  private GridRecords(
      Source source,
      Lines lines,
      boolean headed,
      ReadOptions options,
      Supplier<List<String>> fileNotes) {
    this.source = source;
    this.file = lines;
    this.lines = lines;
    this.headed = headed;
    this.nulls = options.nulls();
    this.fileNotes = fileNotes;

    this.header = headed ? Header.of(lines) : Header.none(lines);
    this.body = new TableBody(source, lines, header, headed, options);
    this.names = new ColumnNames(header.names());
    this.shortRows = new LineCounter(source);
    this.longRows = new LineCounter(source);
    this.repeatedHeaders = new LineCounter(source);
    header.names().forEach(this::addColumn);
  }

  /** Takes the first filled line for the header, or for the first row if there is no header. */
  static Records open(
      Source source,
      Lines lines,
      boolean headed,
      ReadOptions options,
      Supplier<List<String>> fileNotes) {
    try {
      do {
        if (!lines.next()) {
          throw new BadInputException(
              source.origin() + " is empty. It needs a line of column names.");
        }
      } while (lines.reach() == 0);
      return new GridRecords(source, lines, headed, options, fileNotes);
    } catch (RuntimeException failure) {
      lines.close();
      throw failure;
    }
  }

  static String titleNote(String place) {
    return "Took %s for the header, and skipped the title above it. If that is wrong, use --header-line."
        .formatted(place);
  }

  private void addColumn(String name) {
    try {
      spare.set(names.add(name), name.isEmpty());
    } catch (BadInputException wrong) {
      RecordError fault = RecordError.at(columns().size() + 1L, String.valueOf(wrong.getMessage()));
      throw new BadInputException(source.message(fault, lines.line()), wrong);
    }
  }

  @Override
  public boolean next() {
    for (Lines row = body.next(); row != null; row = body.next()) {
      lines = row;
      if (headed && header.isRepeatedBy(lines)) {
        repeatedHeaders.add(lines.line());
      } else {
        flaw = lines.flaw() == null ? fitWidth() : lines.flaw();

        rows++;
        return true;
      }
    }
    return false;
  }

  private @Nullable RecordError fitWidth() {
    int named = header.names().size();
    if (lines.size() > named) {
      int reach = lines.reach();
      boolean tooLong = !lines.isSparse() && lines.size() > header.size();
      if (tooLong && reach > named) {
        return RecordError.at(
            named + 1L,
            ("The row has %s cells, but line %s has %s. Put quotes around a cell that holds the"
                    + " separator, or use --header-line or --separator.%s")
                .formatted(reach, header.line(), named, escapeAdvice()));
      }
      if (tooLong) {
        longRows.add(lines.line());
      }
      while (columns().size() < reach) {
        addColumn("");
      }
    } else if (lines.size() < named && !lines.isSparse()) {
      shortRows.add(lines.line());
    }
    for (int column = spare.nextSetBit(0); column >= 0; column = spare.nextSetBit(column + 1)) {
      spare.set(column, lines.isBlank(column));
    }
    return null;
  }

  private String escapeAdvice() {
    return IntStream.range(0, lines.size() - 1)
            .anyMatch(column -> lines.trimmed(column).endsWith("\\"))
        ? " If a backslash escapes the next character, use --escape backslash."
        : "";
  }

  @Override
  public List<String> columns() {
    return names.list();
  }

  @Override
  public @Nullable Cell cell(int column) {
    Cell cell = lines.cell(column);
    if (cell != null
        && !nulls.isEmpty()
        && nulls.contains(cell.text())
        && !lines.isQuoted(column)) {
      return null;
    }
    return cell != null && header.quotesAllText() && cell.text().isEmpty() ? BLANK : cell;
  }

  @Override
  public long position() {
    return lines.line();
  }

  @Override
  public @Nullable RecordError flaw() {
    return flaw;
  }

  @Override
  public Optional<String> likeness() {
    return body.likeness(lines.line());
  }

  @Override
  public List<@Nullable String> written() {
    List<@Nullable String> texts = Records.super.written();
    for (int column = texts.size(); column < lines.size(); column++) {
      Cell extra = lines.cell(column);
      texts.add(extra == null ? null : extra.text());
    }
    return texts;
  }

  @Override
  public boolean isSpare(int column) {
    return spare.get(column);
  }

  @Override
  public List<String> notes() {
    List<String> notes = new ArrayList<>(fileNotes.get());
    header.names().stream()
        .filter(name -> LineShape.isValue(name) || NO_NAME.matcher(name).matches())
        .findFirst()
        .ifPresent(
            value ->
                notes.add(
                    ("Took %s for the column names, though %s looks like a value. If the file has"
                            + " no header, use --header-line 0.")
                        .formatted(source.place(header.line()), quote(value))));
    notes.addAll(names.notes(column -> headed && !isSpare(column)));
    repeatedHeaders.note("Skipped repeats of the header").ifPresent(notes::add);
    shortRows.note("Filled short rows with nulls").ifPresent(notes::add);
    if (longRows.count() * 2 < rows) {
      longRows.note("Dropped empty cells beyond the last column").ifPresent(notes::add);
    }
    notes.addAll(body.notes());
    return notes;
  }

  @Override
  public void close() {
    file.close();
  }
}
