package dev.granary.files.internal.read;

import static dev.granary.internal.Names.quote;

import dev.granary.error.NotFoundException;
import dev.granary.files.internal.cell.Lines;
import dev.granary.files.internal.read.xlsx.Workbook;
import dev.granary.internal.Names;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * A sheet of a workbook, read as a CSV file of its cells would be.
 *
 * @param firstRow where reading starts
 * @param titled whether that row was found below a title
 */
record SheetTable(
    String name,
    Workbook.Sheet sheet,
    long firstRow,
    boolean titled,
    boolean headed,
    ReadOptions options)
    implements Source {
  private static final Pattern PROSE =
      Pattern.compile("(?i)read ?me|notes?|about|info|cover|instructions");

  /** A workbook's only table is named after the file, and several after their sheets. */
  static List<Source> all(
      Workbook book, String fileName, ReadOptions options, Consumer<String> notes) {
    List<SheetTable> tables = new ArrayList<>();
    for (Workbook.Sheet sheet : chosen(book, options)) {
      if (sheet.isHidden() && options.sheet().isEmpty()) {
        notes.accept(sheet.origin() + ": Skipped, as it is hidden. To take it, use --sheet.");
        continue;
      }
      List<LineShape> rows;
      try (Lines lines = sheet.open(1)) {
        rows = LineShape.collect(lines);
      }
      if (book.sheets().size() > 1 && options.sheet().isEmpty() && isProse(sheet, rows)) {
        notes.accept(sheet.origin() + ": Skipped, as it is no table. To take it, use --sheet.");
      } else if (!rows.isEmpty()) {
        int title = options.headerLine().isEmpty() ? HeaderSearch.in(rows) : 0;
        long first = options.headerLine().map(Long::valueOf).orElse(rows.get(title).line());
        tables.add(new SheetTable(sheet.name(), sheet, first, title > 0, first > 0, options));
      }
    }
    return tables.size() == 1 ? List.of(tables.get(0).named(fileName)) : List.copyOf(tables);
  }

  private static boolean isProse(Workbook.Sheet sheet, List<LineShape> rows) {
    return !rows.isEmpty()
        && PROSE.matcher(sheet.name()).matches()
        && rows.stream().allMatch(row -> row.filled() == 1);
  }

  private static List<Workbook.Sheet> chosen(Workbook book, ReadOptions options) {
    String wanted = options.sheet().orElse(null);
    List<Workbook.Sheet> sheets =
        book.sheets().stream()
            .filter(sheet -> wanted == null || Names.fold(sheet.name()).equals(Names.fold(wanted)))
            .toList();
    if (wanted != null && sheets.isEmpty()) {
      throw new NotFoundException(
          "%s has no sheet %s. %s"
              .formatted(
                  book.origin(),
                  quote(wanted),
                  Names.suggest(
                      wanted, book.sheets().stream().map(Workbook.Sheet::name).toList())));
    }
    return sheets;
  }

  private SheetTable named(String other) {
    return new SheetTable(other, sheet, firstRow, titled, headed, options);
  }

  @Override
  public String origin() {
    return sheet.origin();
  }

  @Override
  public Records open() {
    return GridRecords.open(
        this,
        sheet.open(firstRow),
        headed,
        options,
        () -> titled ? List.of(GridRecords.titleNote(place(firstRow))) : List.of());
  }
}
