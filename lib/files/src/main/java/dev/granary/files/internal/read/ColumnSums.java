package dev.granary.files.internal.read;

import dev.granary.files.internal.cell.Lines;
import java.util.BitSet;

/**
 * The running sum of each column, by which a totals row without a label is recognised. The file's
 * decimal mark is not known yet, so there is one sum for the point and one for the comma.
 */
final class ColumnSums {
  private static final String MARKS = ".,";
  private static final String MINUS_SIGNS = "-\u2212(";
  private static final String IGNORED = "+)%' \u2019\u00a0\u2009\u202f";
  private static final int LONGEST_NUMBER = 40;
  private static final double RELATIVE_ERROR = 1e-11;

  private final double[][] sums;
  private final long[] numbers;
  private final long[] addends;
  private final BitSet alwaysFilled = new BitSet();
  private long rows;

  /** The last number that was parsed: its digits, and the unit of the last one for each mark. */
  private double digits;

  private final double[] units = new double[MARKS.length()];

  ColumnSums(int width) {
    this.sums = new double[MARKS.length()][width];
    this.numbers = new long[width];
    this.addends = new long[width];
    alwaysFilled.set(0, width);
  }

  void add(Lines row) {
    rows++;
    for (int column = 0; column < numbers.length; column++) {
      String text = row.trimmed(column);
      if (text.isEmpty()) {
        alwaysFilled.clear(column);
      } else if (parse(text)) {
        numbers[column]++;
        addends[column] += digits == 0 ? 0 : 1;
        for (int mark = 0; mark < units.length; mark++) {
          sums[mark][column] += digits * units[mark];
        }
      }
    }
  }

  /** Whether there are rows, and each has something in a column. */
  boolean isAlwaysFilled(int column) {
    return rows > 0 && alwaysFilled.get(column);
  }

  /** Whether most rows have a number in a column. */
  boolean isNumeric(int column) {
    return numbers[column] * 2 > rows;
  }

  boolean isNumber(String text) {
    return parse(text);
  }

  /**
   * Whether a text is the sum of a column, but for rounding, and not zero.
   *
   * @param atLeast how many numbers other than zero the column must have
   */
  boolean isSum(int column, String text, int atLeast) {
    if (addends[column] < atLeast || !parse(text) || digits == 0) {
      return false;
    }
    for (int mark = 0; mark < units.length; mark++) {
      double value = digits * units[mark];
      double rounding = units[mark] < 1 ? 1.5 * units[mark] : 0.5;
      if (Math.abs(sums[mark][column] - value) <= rounding + Math.abs(value) * RELATIVE_ERROR) {
        return true;
      }
    }
    return false;
  }

  /** Every cell of a file passes through here, so it uses no pattern and allocates nothing. */
  private boolean parse(String text) {
    if (text.length() > LONGEST_NUMBER) {
      return false;
    }
    long count = 0;
    long beforePoint = -1;
    long beforeComma = -1;
    double value = 0;
    boolean negative = false;
    for (int index = 0; index < text.length(); index++) {
      char unit = text.charAt(index);
      if (unit >= '0' && unit <= '9') {
        value = value * 10 + (unit - '0');
        count++;
      } else if (unit == '.') {
        beforePoint = count;
      } else if (unit == ',') {
        beforeComma = count;
      } else if (count == 0 && MINUS_SIGNS.indexOf(unit) >= 0) {
        negative = true;
      } else if (IGNORED.indexOf(unit) < 0
          && Character.getType(unit) != Character.CURRENCY_SYMBOL) {
        return false;
      }
    }
    digits = negative ? -value : value;
    units[0] = unit(beforePoint, count);
    units[1] = unit(beforeComma, count);
    return count > 0;
  }

  private static double unit(long digitsBeforeMark, long digits) {
    double unit = 1;
    for (long place = digitsBeforeMark; place >= 0 && place < digits; place++) {
      unit *= 0.1;
    }
    return unit;
  }
}
