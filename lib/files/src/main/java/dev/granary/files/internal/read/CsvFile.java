package dev.granary.files.internal.read;

import dev.granary.internal.text.TextFile;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Delimited text with a header line. An empty cell is null, and {@code ""} is empty text. */
final class CsvFile implements Source {
  private final String name;
  private final TextFile file;
  private final CsvSample sample;
  private final Optional<Long> otherHeader;
  private final boolean headed;
  private final ReadOptions options;

  CsvFile(String name, TextFile file, char usualSeparator, ReadOptions options) {
    this.name = name;
    this.file = file;
    this.options = options;
    SeparatorSearch.Choice choice = SeparatorSearch.in(file, usualSeparator, options);
    this.sample = choice.sample();
    this.otherHeader = choice.otherHeader();
    this.headed = options.headerLine().orElse(1) > 0;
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
  public boolean suggestsDecimalComma() {
    return sample.layout().separator() == ';';
  }

  @Override
  public String place(long position) {
    return "line " + position;
  }

  @Override
  public Records open() {
    CsvLines lines = new CsvLines(file, sample.layout());
    return GridRecords.open(this, lines, headed, options, () -> notes(lines));
  }

  private List<String> notes(CsvLines lines) {
    List<String> notes = new ArrayList<>(file.notes());
    lines
        .firstWithRowsInQuotes()
        .ifPresent(
            line ->
                notes.add(
                    "A cell of "
                        + place(line)
                        + " is in quotes, and seems to hold whole rows. If quotes are ordinary"
                        + " characters in this file, use --no-quotes."));
    if (sample.title() > 0) {
      notes.add(GridRecords.titleNote(place(sample.layout().firstLine())));
    }
    otherHeader.ifPresent(
        line ->
            notes.add(
                "Read one column, though the rows could be split. If "
                    + place(line)
                    + " is the header, use --header-line "
                    + line
                    + "."));
    if (sample.layout().padded()) {
      notes.add("Dropped the spaces around cells, as one follows every separator.");
    }
    return notes;
  }
}
