package dev.granary.files.internal.read.xlsx;

import com.fasterxml.jackson.core.io.NumberOutput;
import dev.granary.files.internal.cell.Cell;
import dev.granary.internal.Limits;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a number format says about a cell. A workbook keeps dates, times and codes such as 00501 as
 * numbers, and only their format tells them apart.
 *
 * @param digits how many a code has, or how many decimals a number shows
 */
record NumberStyle(Meaning meaning, int digits) {
  static final NumberStyle GENERAL = new NumberStyle(Meaning.NUMBER, 0);

  private static final Pattern LITERALS =
      Pattern.compile("\"[^\"]*+\"|[\\\\_*].|\\[(?![hms]+])[^]]*+]");
  private static final Pattern DECIMALS = Pattern.compile("[^.%e]*\\.(0+)[^%e]*");
  private static final int LONGEST_CODE = 255;
  private static final long DAY_MILLIS = Duration.ofDays(1).toMillis();

  /** Workbooks count a 29 February 1900, which never was. */
  private static final int PHANTOM_DAY = 60;

  private static final int DAYS_BEFORE_1904 = 1462;
  private static final int DAYS_BEFORE_10000 = 2_958_466;
  private static final LocalDateTime DAY_ZERO = LocalDate.of(1899, 12, 30).atStartOfDay();

  enum Meaning {
    NUMBER,
    CODE,
    DATE,
    DATE_AND_TIME,
    TIME
  }

  /** One of the formats that a workbook names by number alone. */
  static NumberStyle builtIn(int id) {
    if (id == 22) {
      return new NumberStyle(Meaning.DATE_AND_TIME, 0);
    }
    if ((id >= 18 && id <= 21) || id == 32 || id == 33 || (id >= 45 && id <= 47)) {
      return new NumberStyle(Meaning.TIME, 0);
    }
    if ((id >= 14 && id <= 17) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58)) {
      return new NumberStyle(Meaning.DATE, 0);
    }
    boolean cents = id == 2 || id == 4 || id == 7 || id == 8 || id == 39 || id == 40;
    return cents || id == 43 || id == 44 ? new NumberStyle(Meaning.NUMBER, 2) : GENERAL;
  }

  static NumberStyle of(String format) {
    if (format.length() > LONGEST_CODE) {
      return GENERAL;
    }
    String code =
        LITERALS
            .matcher(format.toLowerCase(Locale.ROOT))
            .replaceAll("")
            .replaceFirst("(?s);.*", "");
    boolean time = code.contains("h") || code.contains("s") || code.contains("[m");
    if (code.contains("general") || code.contains("standard")) {
      return GENERAL;
    }
    if (code.contains("y") || code.contains("d") || (code.contains("m") && !time)) {
      return new NumberStyle(time ? Meaning.DATE_AND_TIME : Meaning.DATE, 0);
    }
    if (time) {
      return new NumberStyle(Meaning.TIME, 0);
    }
    if (code.matches("0[0-]*0")) {
      return new NumberStyle(Meaning.CODE, code.replace("-", "").length());
    }
    Matcher decimals = DECIMALS.matcher(code);
    return decimals.matches()
        ? new NumberStyle(Meaning.NUMBER, decimals.group(1).length())
        : GENERAL;
  }

  /** Throws {@link NumberFormatException} for what is no number. Nothing is rounded for show. */
  Cell cell(String stored, boolean from1904) {
    if (stored.length() > Limits.DECIMAL_DIGITS) {
      throw new NumberFormatException();
    }
    boolean whole = stored.chars().allMatch(unit -> unit >= '0' && unit <= '9');
    if (meaning == Meaning.CODE && whole) {
      return Cell.plain("0".repeat(Math.max(0, digits - stored.length())) + stored);
    }
    double value = Double.parseDouble(stored);
    if (!Double.isFinite(value) && !whole) {
      return Cell.plain(stored);
    }
    double days = value + (from1904 ? DAYS_BEFORE_1904 : 0);
    boolean dated = meaning == Meaning.DATE || meaning == Meaning.DATE_AND_TIME;
    if (value >= 0 && days < DAYS_BEFORE_10000 && (meaning == Meaning.TIME || dated)) {
      return dated && days >= 1 ? date(days) : time(value);
    }
    // A workbook writes 2.3 as 2.2999999999999998. The shortest spelling is the one that was typed.
    BigDecimal number =
        whole
            ? new BigDecimal(stored)
            : new BigDecimal(NumberOutput.toString(value, true)).stripTrailingZeros();
    int scale = Math.max(number.scale(), meaning == Meaning.NUMBER ? digits : 0);
    return new Cell(Cell.Kind.SHEET_VALUE, number.setScale(scale).toPlainString());
  }

  private Cell date(double days) {
    if ((int) days == PHANTOM_DAY) {
      return Cell.plain("1900-02-29");
    }
    long millis = Math.round((days < PHANTOM_DAY ? days + 1 : days) * DAY_MILLIS);
    DateTimeFormatter form =
        meaning == Meaning.DATE && millis % DAY_MILLIS == 0
            ? DateTimeFormatter.ISO_LOCAL_DATE
            : DateTimeFormatter.ISO_LOCAL_DATE_TIME;
    return new Cell(Cell.Kind.SHEET_VALUE, form.format(DAY_ZERO.plus(Duration.ofMillis(millis))));
  }

  private static Cell time(double days) {
    Duration time = Duration.ofMillis(Math.round(days * DAY_MILLIS));
    return Cell.plain(
        String.format(
                Locale.ROOT,
                "%02d:%02d:%02d.%03d",
                time.toHours(),
                time.toMinutesPart(),
                time.toSecondsPart(),
                time.toMillisPart())
            .replace(".000", ""));
  }
}
