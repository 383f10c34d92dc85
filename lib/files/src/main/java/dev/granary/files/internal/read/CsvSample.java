package dev.granary.files.internal.read;

import de.siegmar.fastcsv.reader.CsvParseException;
import dev.granary.error.BadInputException;
import dev.granary.internal.text.TextFile;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * The first lines of a file, as one separator splits them.
 *
 * @param layout one that starts at the header
 * @param title how many of the lines are above the header
 * @param wellFormed whether the quotes make sense. If they don't and this separator wins, the
 *     import meets the fault again.
 */
record CsvSample(CsvLayout layout, List<LineShape> lines, int title, boolean wellFormed) {
  static CsvSample of(TextFile file, CsvLayout tight, boolean findHeader) {
    List<LineShape> lines = new ArrayList<>();
    NavigableSet<Long> malformed = collect(file, tight, lines);
    int title = findHeader ? HeaderSearch.in(lines) : 0;
    CsvLayout layout = title == 0 ? tight : tight.from(lines.get(title).line());
    if (isPadded(file, layout)) {
      layout = layout.withPadding();
      List<LineShape> below = new ArrayList<>();
      malformed = collect(file, layout, below);
      lines.subList(title, lines.size()).clear();
      lines.addAll(below);
    }
    boolean wellFormed = malformed.ceiling(layout.firstLine()) == null;
    if (lines.size() > title
        && malformed.contains(lines.get(title).line())
        && !isEven(lines.subList(title, lines.size()))) {
      // A header that cannot be parsed is no evidence for its separator, unless the rows agree.
      lines.subList(title, lines.size()).clear();
    }
    boolean cleanHeader = lines.size() <= title || !lines.get(title).bareQuote();
    return new CsvSample(layout, lines, title, wellFormed && (cleanHeader || !tight.quotes()));
  }

  /**
   * Returns the numbers of the malformed lines. They don't end the sample: a separator under which
   * the fault doesn't show would win, and the file would load with the wrong columns.
   */
  private static NavigableSet<Long> collect(
      TextFile file, CsvLayout layout, List<LineShape> outlines) {
    NavigableSet<Long> malformed = new TreeSet<>();
    long start = layout.firstLine();
    while (true) {
      CsvLines lines = new CsvLines(file, layout.from(start));
      try (lines) {
        LineShape.collect(lines, outlines);
        return malformed;
      } catch (BadInputException fault) {
        long line = Math.max(start, lines.line());
        malformed.add(line);
        if (!(fault.getCause() instanceof CsvParseException)
            || !addUnquoted(file, layout.from(line), outlines)) {
          return malformed;
        }
        start = line + 1;
      }
    }
  }

  /** Adds a layout's first line as it splits without quotes, and says whether it could be read. */
  private static boolean addUnquoted(TextFile file, CsvLayout layout, List<LineShape> outlines) {
    try (CsvLines lines = new CsvLines(file, layout.withoutQuotes())) {
      if (!lines.next()) {
        return false;
      }
      LineShape shape = LineShape.of(lines, false);
      int above = outlines.isEmpty() ? 0 : outlines.get(outlines.size() - 1).size();
      // Separators beyond those of the line above may have been meant to be inside the quotes.
      outlines.add(above > 1 ? shape.cutTo(above) : shape);
      return true;
    } catch (BadInputException unreadable) {
      return false;
    }
  }

  /** Whether there are several lines, and all have the same several cells. */
  private static boolean isEven(List<LineShape> lines) {
    return lines.size() > 1
        && lines.stream().allMatch(line -> line.size() > 1 && line.size() == lines.get(0).size());
  }

  /** Whether the first line may be a title after all, as the separator splits just the others. */
  boolean splitsOnlyRows() {
    return title == 0
        && headerWidth() == 1
        && isEven(lines.subList(1, lines.size()))
        && !lines.get(1).spaced()
        && lines.get(1).values().isEmpty();
  }

  int headerWidth() {
    return lines.size() <= title ? 0 : lines.get(title).size();
  }

  boolean splitsHeader() {
    return headerWidth() > 1;
  }

  long matchingRows() {
    return lines.stream().skip(title + 1L).filter(row -> row.size() == headerWidth()).count();
  }

  boolean fitsAll() {
    int rows = lines.size() - title - 1;
    return wellFormed && splitsHeader() && rows > 0 && matchingRows() == rows;
  }

  /** Whether the line that another sample takes for its header is an ordinary row in this one. */
  boolean explains(CsvSample other) {
    return splitsHeader()
        && other.title > title
        && lines.stream()
            .anyMatch(row -> row.line() == other.layout.firstLine() && row.size() == headerWidth());
  }

  /** Whether a space follows each separator of the header, and each before an unquoted value. */
  private static boolean isPadded(TextFile file, CsvLayout tight) {
    try (CsvLines header = new CsvLines(file, tight)) {
      if (!header.nextFilled()
          || header.reach() < 2
          || IntStream.range(1, header.reach()).allMatch(header::isQuoted)
          || !header.isSpaced()) {
        return false;
      }
    } catch (BadInputException malformed) {
      return false;
    }
    try (CsvLines lines = new CsvLines(file, tight.withPadding())) {
      for (int line = 0; line < LineShape.LINES && lines.nextFilled(); line++) {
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
}
