package dev.granary.files.internal.read;

import dev.granary.files.internal.cell.Lines;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * The shape of one of a file's first lines, without its text, for finding the header.
 *
 * @param size how many cells it has; 0 in a sheet, which saves no empty ones
 * @param reach how many there are up to the last filled one
 * @param values which cells hold numbers or dates
 * @param afterGap whether an empty line comes before it
 * @param spaced whether spaces follow its separators, as they do commas in a sentence
 * @param bareQuote whether a quote stands inside an unquoted cell
 */
record LineShape(
    long line,
    int size,
    int reach,
    int filled,
    BitSet values,
    Start start,
    boolean distinct,
    boolean afterGap,
    boolean spaced,
    boolean bareQuote) {
  static final int LINES = 50;

  private static final int LONGEST_LOOK = 200;

  /** A number or a date. A year is left out, as many tables have a column for each. */
  private static final Pattern VALUE =
      Pattern.compile(
          "(?!(19|20)\\d\\d$)-?\\d[\\d.,]*|\\d{1,4}[-/.]\\d\\d?[-/.]\\d{1,4}([T ]\\d.*)?");

  /** The first filled cell. */
  enum Start {
    VALUE,
    WORD,
    WORDS,
    /** It starts with a hash or ends with a colon. */
    REMARK
  }

  /** Adds the first filled lines to a list, which keeps them if a later one is malformed. */
  static List<LineShape> collect(Lines lines, List<LineShape> outlines) {
    boolean gap = false;
    long previous = 0;
    while (outlines.size() < LINES && lines.next()) {
      if (lines.isEmpty()) {
        gap = true;
      } else {
        outlines.add(of(lines, gap || (lines.isSparse() && lines.line() > previous + 1)));
        gap = false;
        previous = lines.line();
      }
    }
    return outlines;
  }

  static List<LineShape> collect(Lines lines) {
    return collect(lines, new ArrayList<>());
  }

  static boolean isValue(String text) {
    return text.length() <= LONGEST_LOOK && VALUE.matcher(text).matches();
  }

  LineShape cutTo(int cells) {
    return new LineShape(
        line,
        Math.min(size, cells),
        Math.min(reach, cells),
        Math.min(filled, cells),
        values,
        start,
        distinct,
        afterGap,
        spaced,
        bareQuote);
  }

  static LineShape of(Lines lines, boolean afterGap) {
    BitSet values = new BitSet();
    Set<String> texts = new HashSet<>();
    Start start = Start.WORD;
    int filled = 0;
    boolean bareQuote = false;
    boolean bareAfterFirst = false;
    int reach = lines.reach();
    for (int column = 0; column < reach; column++) {
      String text = lines.trimmed(column);
      if (!lines.isBlank(column)) {
        start = filled++ == 0 ? start(text) : start;
        texts.add(text);
        bareAfterFirst |= column > 0 && !lines.isQuoted(column);
        values.set(column, isValue(text));
        bareQuote |= !lines.isQuoted(column) && text.contains("\"");
      }
    }
    return new LineShape(
        lines.line(),
        lines.isSparse() ? 0 : lines.size(),
        reach,
        filled,
        values,
        start,
        texts.size() == filled,
        afterGap,
        bareAfterFirst && lines.isSpaced(),
        bareQuote);
  }

  private static Start start(String text) {
    if (isValue(text)) {
      return Start.VALUE;
    }
    if (text.startsWith("#") || text.endsWith(":")) {
      return Start.REMARK;
    }
    return text.contains(" ") ? Start.WORDS : Start.WORD;
  }
}
