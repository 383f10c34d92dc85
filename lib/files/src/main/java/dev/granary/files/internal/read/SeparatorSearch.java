package dev.granary.files.internal.read;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.files.internal.cell.FileLimits;
import dev.granary.internal.text.TextFile;
import java.io.IOException;
import java.io.Reader;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Takes the separator that splits the header, and the most rows into as many cells. Where that
 * would be a guess, the file is bad input.
 */
final class SeparatorSearch {
  /** A spreadsheet that saves the line again fills it up with separators. */
  private static final Pattern ANNOUNCEMENT =
      Pattern.compile("(?i)sep=([^\"\r\n\0\uffff])(?:\\1| )*+(?:[\r\n]|$)");

  private static final Comparator<CsvSample> BY_FIT =
      Comparator.comparing(CsvSample::splitsHeader)
          .thenComparing(CsvSample::fitsAll)
          .thenComparingLong(sample -> sample.splitsHeader() ? sample.matchingRows() : 0)
          .thenComparing(sample -> sample.splitsHeader() && sample.wellFormed())
          .thenComparingInt(sample -> sample.splitsHeader() ? sample.headerWidth() : 0);

  /**
   * The sample to read a file by.
   *
   * @param otherHeader for a file of one column, the line that would be the header of several
   */
  record Choice(CsvSample sample, Optional<Long> otherHeader) {}

  private SeparatorSearch() {}

  static Choice in(TextFile file, char usual, ReadOptions options) {
    Optional<Character> announced = announcement(file);
    Optional<Character> known = options.separator().or(() -> announced);
    long firstLine = Math.max(options.headerLine().orElse(0), announced.isPresent() ? 2 : 1);
    List<CsvSample> samples =
        known
            .map(Stream::of)
            .orElseGet(() -> Stream.of(usual, ',', '\t', ';', '|').distinct())
            .map(
                separator ->
                    new CsvLayout(
                        separator, options.quotes(), firstLine, false, options.backslashEscapes()))
            .map(layout -> CsvSample.of(file, layout, options.headerLine().isEmpty()))
            .toList();
    CsvSample best = best(file, samples);
    boolean mayHaveTitle = !best.splitsHeader() && options.headerLine().isEmpty();
    return new Choice(
        best,
        samples.stream()
            .filter(other -> mayHaveTitle && other.splitsOnlyRows())
            .map(other -> other.lines().get(1).line())
            .findFirst());
  }

  private static CsvSample best(TextFile file, List<CsvSample> samples) {
    List<CsvSample> candidates =
        samples.stream()
            .filter(sample -> samples.stream().noneMatch(other -> other.explains(sample)))
            .toList();
    List<CsvSample> perfect = candidates.stream().filter(CsvSample::fitsAll).toList();
    if (perfect.size() < 2) {
      return Collections.max(candidates, BY_FIT);
    }
    // Commas are common inside cells, and tabs are not.
    return perfect.stream()
        .filter(sample -> sample.layout().separator() == '\t')
        .findFirst()
        .orElseThrow(() -> ambiguous(file, perfect.get(0), perfect.get(1)));
  }

  private static BadInputException ambiguous(TextFile file, CsvSample one, CsvSample other) {
    return new BadInputException(
        "%s, line %s: The cells could be separated by %s or by %s. Say which with --separator."
            .formatted(
                file.origin(),
                one.lines().get(one.title()).line(),
                quote(String.valueOf(one.layout().separator())),
                quote(String.valueOf(other.layout().separator()))));
  }

  private static Optional<Character> announcement(TextFile file) {
    char[] start = new char[FileLimits.CELLS];
    try (Reader text = file.open()) {
      Matcher line = ANNOUNCEMENT.matcher(new String(start, 0, Math.max(0, text.read(start))));
      return line.lookingAt() ? Optional.of(line.group(1).charAt(0)) : Optional.empty();
    } catch (IOException failure) {
      throw file.translate(failure);
    }
  }
}
