package dev.granary.files.internal.read;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * How a delimited file is laid out, as its first lines show.
 *
 * @param announced whether a {@code sep=} line comes before the header
 * @param padded whether spaces follow the separators, and are no part of the cells
 */
record CsvLayout(char separator, boolean announced, boolean padded) {
  private static final Pattern ANNOUNCEMENT = Pattern.compile("(?i)sep=([^\"\r\n])");
  private static final Comparator<CsvSample> BY_FIT =
      Comparator.comparing(CsvSample::splitsHeader)
          .thenComparingLong(sample -> sample.splitsHeader() ? sample.matchingRows() : 0)
          .thenComparing(sample -> sample.splitsHeader() && sample.wellFormed())
          .thenComparingInt(sample -> sample.splitsHeader() ? sample.headerWidth() : 0);

  /**
   * Takes the separator that splits the header, and the most rows into as many cells. Where that
   * would be a guess, the file is bad input.
   */
  static CsvLayout of(TextFile file, char usual) {
    Optional<Character> announced = announcement(file);
    if (announced.isPresent()) {
      return CsvSample.of(file, announced.get(), true).layout();
    }
    List<CsvSample> samples =
        Stream.of(usual, ',', '\t', ';', '|')
            .distinct()
            .map(separator -> CsvSample.of(file, separator, false))
            .toList();
    CsvSample first = samples.get(0);
    if (usual == '\t' && first.fitsAll()) {
      return first.layout();
    }
    CsvSample best = Collections.max(samples, BY_FIT);
    for (CsvSample other : samples) {
      if (other.layout().separator() != best.layout().separator()) {
        checkNoRival(file, best, other);
      }
    }
    return best.layout();
  }

  private static void checkNoRival(TextFile file, CsvSample best, CsvSample other) {
    String chosen = String.valueOf(best.layout().separator());
    String rival = String.valueOf(other.layout().separator());
    if (best.fitsAll() && other.fitsAll()) {
      throw new BadInputException(
          "%s could be separated by %s or by %s. Say which in a first line such as %s."
              .formatted(file.origin(), quote(chosen), quote(rival), quote("sep=" + rival)));
    }
    if (!(best.splitsHeader() && best.matchingRows() > 0) && other.hasTitle()) {
      throw new BadInputException(
          ("%s starts with a title, above rows that are separated by %s. Keep nothing above the"
                  + " header. If that line is the header, put the line %s before it.")
              .formatted(file.origin(), quote(rival), quote("sep=" + chosen)));
    }
  }

  private static Optional<Character> announcement(TextFile file) {
    char[] start = new char["sep=;\n".length()];
    try (BufferedReader text = new BufferedReader(file.open())) {
      int length = Math.max(0, text.read(start));
      Matcher line = ANNOUNCEMENT.matcher(new String(start, 0, length).replaceFirst("[\r\n]$", ""));
      return line.matches() ? Optional.of(line.group(1).charAt(0)) : Optional.empty();
    } catch (IOException failure) {
      throw file.translate(failure);
    }
  }
}
