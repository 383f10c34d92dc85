package dev.granary.files.internal.read;

import dev.granary.internal.text.TextFile;
import java.util.ArrayList;
import java.util.List;

/** Delimited text with a header line. An empty cell is null, and {@code ""} is empty text. */
final class CsvFile implements Source {
  private final String name;
  private final TextFile file;
  private final CsvSample sample;
  private final boolean headed;

  CsvFile(String name, TextFile file, char usualSeparator, ReadOptions options) {
    this.name = name;
    this.file = file;
    this.sample = SeparatorSearch.in(file, usualSeparator, options);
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
    return GridRecords.open(this, new CsvLines(file, sample.layout()), headed, this::notes);
  }

  private List<String> notes() {
    List<String> notes = new ArrayList<>(file.notes());
    if (sample.title() > 0) {
      notes.add(GridRecords.titleNote(place(sample.layout().firstLine())));
    }
    if (sample.layout().padded()) {
      notes.add("Dropped the spaces around cells, as one follows every separator.");
    }
    return notes;
  }
}
