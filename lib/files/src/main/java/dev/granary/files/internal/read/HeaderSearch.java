package dev.granary.files.internal.read;

import java.util.List;

/**
 * Finds the header among a file's first lines. It is the first of them, unless a later one looks
 * like names, has rows of its own width below it, and has nothing above it that could be part of
 * the table.
 */
final class HeaderSearch {
  private static final int MOST_TITLE_LINES = 30;

  private final List<LineShape> above;
  private final LineShape header;
  private final List<LineShape> rows;

  private HeaderSearch(List<LineShape> lines, int index) {
    this.above = lines.subList(0, index);
    this.header = lines.get(index);
    this.rows = lines.subList(index + 1, lines.size());
  }

  /** The index of the header. A line after a gap is the better candidate. */
  static int in(List<LineShape> sample) {
    List<LineShape> lines = withoutNotes(sample);
    int found = 0;
    for (int index = Math.min(lines.size() - 1, MOST_TITLE_LINES); index > 0; index--) {
      boolean better = found == 0 || lines.get(index).afterGap() || !lines.get(found).afterGap();
      if (better && new HeaderSearch(lines, index).holds()) {
        found = index;
      }
    }
    return found;
  }

  /** Lone cells below the last gap are notes, and say nothing about the width of the rows. */
  private static List<LineShape> withoutNotes(List<LineShape> lines) {
    int end = lines.size();
    for (int index = end - 1; index > 0 && lines.get(index).filled() == 1; index--) {
      end = lines.get(index).afterGap() ? index : end;
    }
    return lines.subList(0, end);
  }

  private boolean holds() {
    boolean names =
        header.afterGap() ? header.start() != LineShape.Start.VALUE : header.values().isEmpty();
    if (header.filled() < 2 || !names) {
      return false;
    }
    long fitting = rows.stream().filter(this::fits).count();
    if (rows.isEmpty() ? !header.afterGap() : fitting * 2 <= rows.size()) {
      return false;
    }
    if (above.stream().allMatch(line -> line.filled() == 1 && isApart(line))) {
      return header.afterGap() || hasValuesBelow() || isPlainTitle(fitting == rows.size());
    }
    return header.values().isEmpty()
        && header.distinct()
        && (header.afterGap() || hasValuesBelow())
        && above.stream().allMatch(line -> isApart(line) && isPreface(line));
  }

  private boolean fits(LineShape row) {
    return row.size() == header.size() && row.reach() <= header.reach() && row.filled() > 1;
  }

  private boolean hasValuesBelow() {
    return rows.stream().filter(row -> !row.values().isEmpty()).count() * 2 > rows.size();
  }

  /** A line that ends in the table's last column may be its header, with some names left blank. */
  private boolean isApart(LineShape line) {
    return header.afterGap() || line.reach() != header.reach() || isSentence(line);
  }

  private boolean isSentence(LineShape line) {
    return line.spaced()
        && !header.spaced()
        && line.start() != LineShape.Start.WORD
        && line.start() != LineShape.Start.VALUE;
  }

  /** A title, a detail such as "Exported by,Ann", a remark, or names for groups of columns. */
  private boolean isPreface(LineShape line) {
    boolean narrow =
        line.filled() < header.filled() && line.filled() <= Math.max(2, header.filled() / 2);
    boolean otherWidth = line.size() != header.size();
    if (line.start() == LineShape.Start.REMARK) {
      return narrow || otherWidth || (header.afterGap() && hasValuesBelow()) || isSentence(line);
    }
    return (narrow && (line.start() != LineShape.Start.VALUE || line.filled() == 1))
        || (otherWidth && isSentence(line))
        || isDetailAbovePairs(line);
  }

  /**
   * Above two columns a detail is as wide as a row, but does not start with a number or date as
   * they all do.
   */
  private boolean isDetailAbovePairs(LineShape line) {
    return header.afterGap()
        && header.filled() == 2
        && line.filled() == 2
        && line.start() != LineShape.Start.VALUE
        && !rows.isEmpty()
        && rows.stream().allMatch(row -> row.start() == LineShape.Start.VALUE);
  }

  /** With text alone to go by, this could also be one column whose values hold separators. */
  private boolean isPlainTitle(boolean allRowsFit) {
    LineShape title = above.get(0);
    return title.size() == header.size()
        || (above.size() <= rows.size()
            && allRowsFit
            && !header.spaced()
            && (title.start() != LineShape.Start.WORD || header.filled() > 2));
  }
}
