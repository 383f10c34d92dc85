package dev.granary.cli.internal.read;

import dev.granary.error.BadInputException;
import dev.granary.internal.Limits;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * How a delimited file is laid out, as its first lines show.
 *
 * @param announced whether a {@code sep=} line comes before the header
 */
record CsvLayout(char separator, boolean announced) {
  private static final List<Character> SEPARATORS = List.of(',', '\t', ';', '|');
  private static final int SAMPLE_ROWS = 50;
  private static final Pattern ANNOUNCEMENT = Pattern.compile("(?i)sep=([^\"\r\n])");

  /** Takes the separator that splits the header, and the most rows into as many cells. */
  static CsvLayout of(TextFile file, char usual) {
    Optional<CsvLayout> announced = announcement(file);
    if (announced.isPresent()) {
      return announced.get();
    }
    char best = usual;
    long bestScore = score(file, usual);
    for (char separator : SEPARATORS) {
      long score = separator == usual ? 0 : score(file, separator);
      if (score > bestScore) {
        best = separator;
        bestScore = score;
      }
    }
    return new CsvLayout(best, false);
  }

  private static Optional<CsvLayout> announcement(TextFile file) {
    char[] start = new char["sep=;\n".length()];
    try (BufferedReader text = new BufferedReader(file.open())) {
      int length = Math.max(0, text.read(start));
      Matcher line = ANNOUNCEMENT.matcher(new String(start, 0, length).replaceFirst("[\r\n]$", ""));
      return line.matches()
          ? Optional.of(new CsvLayout(line.group(1).charAt(0), true))
          : Optional.empty();
    } catch (IOException failure) {
      throw file.translate(failure);
    }
  }

  private static long score(TextFile file, char separator) {
    int width = 0;
    long matching = 0;
    try (CsvLines lines = new CsvLines(file, separator)) {
      for (int row = 0; row < SAMPLE_ROWS && lines.next(); row++) {
        if (width == 0) {
          width = lines.isEmpty() ? 0 : lines.size();
        } else if (lines.size() == width) {
          matching++;
        }
      }
    } catch (BadInputException malformed) {
      // What was read until then still counts. If this separator wins, the fault is met again.
      return width > 1 ? matching * Limits.COLUMNS + 1 : 0;
    }
    return width > 1 ? matching * Limits.COLUMNS + width : 0;
  }
}
