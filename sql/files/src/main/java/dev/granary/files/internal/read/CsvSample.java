package dev.granary.files.internal.read;

import dev.granary.error.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The first lines of a file, as one separator splits them.
 *
 * @param widths how many cells each line has, empty lines left out
 * @param wellFormed whether the quotes make sense. If they don't and this separator wins, the
 *     import meets the fault again.
 */
record CsvSample(CsvLayout layout, List<Integer> widths, boolean wellFormed) {
  private static final int LINES = 50;

  static CsvSample of(TextFile file, char separator, boolean announced) {
    CsvLayout tight = new CsvLayout(separator, announced, false);
    CsvLayout layout = isPadded(file, tight) ? new CsvLayout(separator, announced, true) : tight;
    List<Integer> widths = new ArrayList<>();
    boolean wellFormed = true;
    try (CsvLines lines = new CsvLines(file, layout)) {
      while (widths.size() < LINES && lines.nextFilled()) {
        wellFormed &= !widths.isEmpty() || !hasBareQuote(lines);
        widths.add(lines.size());
      }
    } catch (BadInputException malformed) {
      wellFormed = false;
    }
    return new CsvSample(layout, widths, wellFormed);
  }

  int headerWidth() {
    return widths.isEmpty() ? 0 : widths.get(0);
  }

  boolean splitsHeader() {
    return headerWidth() > 1;
  }

  long matchingRows() {
    return widths.stream().skip(1).filter(width -> width == headerWidth()).count();
  }

  boolean fitsAll() {
    return wellFormed && splitsHeader() && widths.size() > 1 && matchingRows() == widths.size() - 1;
  }

  /** Whether lines of one cell stand above a greater number of lines that split alike. */
  boolean hasTitle() {
    List<Integer> below = widths.stream().dropWhile(width -> width == 1).toList();
    int title = widths.size() - below.size();
    return title > 0 && below.size() > title && below.stream().distinct().count() == 1;
  }

  /** Whether a space follows each separator of the header, and each before an unquoted value. */
  private static boolean isPadded(TextFile file, CsvLayout tight) {
    try (CsvLines header = new CsvLines(file, tight)) {
      if (!header.nextFilled()
          || header.filledSize() < 2
          || IntStream.range(1, header.filledSize()).allMatch(header::isQuoted)
          || !header.isSpaced()) {
        return false;
      }
    } catch (BadInputException malformed) {
      return false;
    }
    try (CsvLines lines =
        new CsvLines(file, new CsvLayout(tight.separator(), tight.announced(), true))) {
      for (int line = 0; line < LINES && lines.nextFilled(); line++) {
        if (!lines.isSpaced()) {
          return false;
        }
      }
      return true;
    } catch (BadInputException malformed) {
      // Read as padded, the import meets the same fault and reports it.
      return true;
    }
  }

  private static boolean hasBareQuote(CsvLines lines) {
    return IntStream.range(0, lines.size())
        .filter(column -> !lines.isQuoted(column))
        .mapToObj(lines::text)
        .anyMatch(text -> text != null && text.contains("\""));
  }
}
