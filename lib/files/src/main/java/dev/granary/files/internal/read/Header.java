package dev.granary.files.internal.read;

import dev.granary.files.internal.cell.Cell;
import dev.granary.files.internal.cell.Lines;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * The line of column names.
 *
 * @param names as written, up to the last that isn't blank
 * @param size how many cells the line has
 * @param quotesAllText whether names are in quotes that need none. A file written so says nothing
 *     by quoting a name or an empty cell.
 */
record Header(long line, List<String> names, int size, boolean quotesAllText) {
  private static final Pattern NEEDS_NO_QUOTES = Pattern.compile("[\\p{L}\\p{N}_]++");

  static Header of(Lines lines) {
    int reach = lines.reach();
    boolean quotesAllText =
        IntStream.range(0, reach).allMatch(lines::isQuoted)
            && IntStream.range(0, reach)
                .mapToObj(lines::cell)
                .anyMatch(cell -> cell != null && NEEDS_NO_QUOTES.matcher(cell.text()).matches());
    List<String> names = new ArrayList<>();
    for (int column = 0; column < lines.size(); column++) {
      Cell cell = lines.cell(column);
      boolean exact = lines.isQuoted(column) && !quotesAllText;
      names.add(cell != null && exact ? cell.text() : lines.trimmed(column));
    }
    while (!names.isEmpty() && names.get(names.size() - 1).isEmpty()) {
      names.remove(names.size() - 1);
    }
    return new Header(lines.line(), names, lines.size(), quotesAllText);
  }

  /** Makes up the header of a file that has none, as wide as its first row. */
  static Header none(Lines lines) {
    return new Header(lines.line(), Collections.nCopies(lines.reach(), ""), lines.size(), false);
  }

  /**
   * Files that were joined end to end repeat it, and may bring their byte-order marks along. An
   * export puts quotes into a row that only happens to look the same.
   */
  boolean isRepeatedBy(Lines lines) {
    if (names.size() < 2 || (lines.isQuoted(0) && !quotesAllText)) {
      return false;
    }
    for (int column = names.size() - 1; column > 0; column--) {
      if (!lines.trimmed(column).equals(names.get(column))) {
        return false;
      }
    }
    String first = lines.trimmed(0);
    return lines.reach() == names.size()
        && (first.equals(names.get(0))
            || first.equals("\ufeff" + names.get(0))
            || first.equals("\ufeff\"" + names.get(0) + "\""));
  }
}
