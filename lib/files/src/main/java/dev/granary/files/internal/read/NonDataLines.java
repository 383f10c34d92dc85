package dev.granary.files.internal.read;

import dev.granary.files.internal.cell.Lines;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Recognises the lines below a header that hold no data: units, totals and notes. */
final class NonDataLines {
  private static final Pattern TOTAL =
      Pattern.compile(
          "(?i)(grand |sub-?)?(totals?|totaal|totale|sum|summe|gesamt(summe)?|insgesamt)"
              + "( ?:| \\(.*\\)| (for|of|all) .*| \\d.*)?|\\(\\d+ rows?( affected)?\\)");
  private static final String TOTAL_INITIALS = "tTsSgGiI(";
  private static final Pattern STATISTIC =
      Pattern.compile("(?i)(average|avg|mean|median|min(imum)?|max(imum)?|count)[.:]?");

  /** A footnote's mark, or a label such as "Source:". */
  private static final Pattern MARKED =
      Pattern.compile(
          "(?is)([*#`†‡©¹²³]|[(\\[]?\\w[)\\]] |\\p{L}[\\p{L}"
              + " ]{0,30}:(\\s|$)).*|(foot)?notes?|sources?");

  private static final Pattern NUMBER =
      Pattern.compile("[-+(]?[.,]?\\d[\\d.,' ]*+([eE][-+]?\\d+)?\\)?");
  private static final Pattern MISSING = Pattern.compile("(?i)|#?n/?a|nan|null|none|\\\\N|[-.?]+");

  private final int width;
  private final Set<String> nulls;
  private final ColumnSums sums;
  private String lastStart = "";
  private boolean lastSpaced;
  private boolean loneCells;

  NonDataLines(int width, Set<String> nulls) {
    this.width = width;
    this.nulls = nulls;
    this.sums = new ColumnSums(width);
  }

  /** Remembers a row of data, since what looks like the rows above it is no note. */
  void seeRow(Lines row) {
    if (!hasTotalLabel(row)) {
      sums.add(row);
    }
    lastStart = start(row);
    lastSpaced = row.isSpaced() && row.size() > 1;
    loneCells = loneCells || filled(row, 2) == 1;
  }

  /**
   * Whether a line would be totals if no data followed it.
   *
   * @param apart whether an empty row lies between it and the data
   */
  boolean isTotal(Lines line, boolean apart) {
    return hasTotalLabel(line)
        || ((isUnlabelledTotal(line, apart) || holdsOnlySums(line))
            && line.flaw() == null
            && line.reach() <= width);
  }

  /** Whether a line is one such as "Average", which counts as totals below other totals. */
  boolean isStatistic(Lines line) {
    return STATISTIC.matcher(start(line)).matches();
  }

  /**
   * Such a line has only numbers, and no first cell. If every row has one, less is asked of the
   * numbers: some may be averages.
   */
  private boolean isUnlabelledTotal(Lines line, boolean apart) {
    if (!line.isBlank(0)) {
      return false;
    }
    int numbers = 0;
    int matches = 0;
    for (int column = 1; column < width; column++) {
      String text = line.trimmed(column);
      if (sums.isNumber(text)) {
        boolean sum = sums.isSum(column, text, 2);
        numbers += sum || sums.isNumeric(column) ? 1 : 0;
        matches += sum ? 1 : 0;
      } else if (!isMissing(text)) {
        return false;
      }
    }
    boolean lacksKey = sums.isAlwaysFilled(0);
    return numbers > 0
        && (matches == numbers || (lacksKey && (matches > 0 || apart || lacksName(line))));
  }

  /**
   * Whether all the numbers of a line are sums, whatever its label is. One alone can be so by
   * chance, as the key 3 below 1 and 2 is.
   */
  private boolean holdsOnlySums(Lines line) {
    int matches = 0;
    int weak = 0;
    for (int column = 0; column < width; column++) {
      String text = sums.isNumeric(column) ? line.trimmed(column) : "";
      if (sums.isSum(column, text, 2)) {
        matches++;
        weak += sums.isSum(column, text, 3) ? 0 : 1;
      } else if (sums.isNumber(text)) {
        return false;
      }
    }
    return matches > 1 && (weak == 0 || lacksName(line));
  }

  /** Whether a line lacks text that every row has beyond its first cell. */
  private boolean lacksName(Lines line) {
    return IntStream.range(1, width)
        .anyMatch(
            column ->
                sums.isAlwaysFilled(column) && !sums.isNumeric(column) && line.isBlank(column));
  }

  private boolean hasTotalLabel(Lines line) {
    String start = start(line);
    return !start.isEmpty()
        && TOTAL_INITIALS.indexOf(start.charAt(0)) >= 0
        && (TOTAL.matcher(start).matches()
            || (start.regionMatches(true, 0, "total ", 0, "total ".length())
                && isValue(lastStart)));
  }

  /**
   * Whether a line would be a note if no data followed it.
   *
   * @param apart whether an empty row lies between it and the data. Otherwise it needs a mark.
   */
  boolean isNote(Lines line, boolean apart) {
    if (lastStart.isEmpty() || line.flaw() != null || (!apart && filled(line, 2) > 1)) {
      return false;
    }
    String start = start(line);
    boolean marked = MARKED.matcher(start).matches() && !MARKED.matcher(lastStart).matches();
    boolean belowValues = isValue(lastStart);
    if (isValue(start) || (!apart && !marked)) {
      return false;
    }
    boolean words = start.contains(" ");
    int filled = filled(line, Integer.MAX_VALUE);
    if (filled == 1) {
      return width == 1 ? belowValues && (marked || words) : marked || belowValues || !loneCells;
    }
    boolean sentence = line.isSpaced() && !lastSpaced && !line.isQuoted(1);
    boolean narrow = filled < width && filled <= Math.max(2, width / 2);
    return (marked && (sentence || narrow || filled == 2))
        || (words && (sentence || (narrow && belowValues)));
  }

  /** Whether a line goes on with the notes above it, as a lone date does. */
  boolean continuesNotes(Lines line) {
    return width > 1 && !loneCells && line.flaw() == null && filled(line, 2) == 1;
  }

  /** Whether a note is one word below keys that are words too, and so may well be another key. */
  boolean mayBeKey(Lines note) {
    String start = start(note);
    return !start.contains(" ") && !MARKED.matcher(start).matches() && !isValue(lastStart);
  }

  /** Whether a line holds no number or date, as a row of units doesn't. */
  boolean lacksValues(Lines line) {
    for (int column = 0; column < line.size(); column++) {
      if (isValue(line.trimmed(column))) {
        return false;
      }
    }
    return line.flaw() == null;
  }

  /** Whether a line has a word above a column of numbers or dates. */
  boolean isUnits(Lines line, List<HeldLine> below) {
    for (int index = 0; index < line.size(); index++) {
      int column = index;
      List<String> cells =
          below.stream()
              .filter(row -> !hasTotalLabel(row) && (width == 1 || filled(row, 2) > 1))
              .map(row -> row.trimmed(column))
              .filter(text -> !isMissing(text))
              .toList();
      if (!isMissing(line.trimmed(column))
          && !cells.isEmpty()
          && cells.stream().allMatch(NonDataLines::isValue)) {
        return true;
      }
    }
    return false;
  }

  private boolean isMissing(String text) {
    return nulls.contains(text) || MISSING.matcher(text).matches();
  }

  private static boolean isValue(String text) {
    return LineShape.isValue(text) || NUMBER.matcher(text).matches();
  }

  /** The first filled cell. */
  private static String start(Lines line) {
    for (int column = 0; column < line.size(); column++) {
      String text = line.trimmed(column);
      if (!text.isEmpty()) {
        return text;
      }
    }
    return "";
  }

  private static int filled(Lines line, int atMost) {
    int filled = 0;
    for (int column = 0; column < line.size() && filled < atMost; column++) {
      filled += line.isBlank(column) ? 0 : 1;
    }
    return filled;
  }
}
