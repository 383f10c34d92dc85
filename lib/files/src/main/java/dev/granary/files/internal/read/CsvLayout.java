package dev.granary.files.internal.read;

/**
 * How a delimited file is split into cells.
 *
 * @param firstLine where reading starts: after a {@code sep=} line and a title
 * @param padded whether spaces follow the separators, and are no part of the cells
 */
record CsvLayout(
    char separator, boolean quotes, long firstLine, boolean padded, boolean backslashEscapes) {
  CsvLayout from(long line) {
    return new CsvLayout(separator, quotes, line, padded, backslashEscapes);
  }

  CsvLayout withPadding() {
    return new CsvLayout(separator, quotes, firstLine, true, backslashEscapes);
  }

  CsvLayout withoutQuotes() {
    return new CsvLayout(separator, false, firstLine, padded, backslashEscapes);
  }
}
