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
  private static final Pattern DECIMALS = Pattern.compile("[^.]*\\.(0+).*");
  private static final Pattern SCALED = Pattern.compile("%|e[-+]");
  private static final Pattern DIGIT = Pattern.compile("[0#?@]");
  private static final Pattern SECOND_FRACTION = Pattern.compile("(?<=s|s])[.,]0+");
  private static final Pattern SURELY_DATED = Pattern.compile("yy|h]?:m|m]?:s");
  private static final Pattern ELAPSED_UNIT = Pattern.compile("\\[[hms]+]");

  /** Years and days, also as Buddhist years, eras and Japanese weekdays. */
  private static final Pattern CALENDAR = Pattern.compile("[yd]|mmm|bb|aaa|^g*e+$");

  private static final String THAI_LETTERS = "วดปชนท";
  private static final String LATIN_LETTERS = "dmyhms";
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
    TIME,
    ELAPSED
  }

  /** One of the formats that a workbook names by number alone. */
  static NumberStyle builtIn(int id) {
    return switch (id) {
      case 2, 4, 7, 8, 39, 40, 43, 44, 60, 62 -> new NumberStyle(Meaning.NUMBER, 2);
      case 14,
          15,
          16,
          17,
          27,
          28,
          29,
          30,
          31,
          34,
          35,
          36,
          50,
          51,
          52,
          53,
          54,
          55,
          56,
          57,
          58,
          71,
          72,
          73,
          74,
          81 ->
          new NumberStyle(Meaning.DATE, 0);
      case 22, 77 -> new NumberStyle(Meaning.DATE_AND_TIME, 0);
      case 18, 19, 20, 21, 32, 33, 45, 47, 75, 76, 78, 80 -> new NumberStyle(Meaning.TIME, 0);
      case 46, 79 -> new NumberStyle(Meaning.ELAPSED, 0);
      default -> GENERAL;
    };
  }

  static NumberStyle of(String format) {
    if (format.length() > LONGEST_CODE) {
      return GENERAL;
    }
    String code = firstSection(format);
    if (code.contains("general") || code.contains("standard")) {
      return GENERAL;
    }
    // Beside the digits of a number, letters are a unit or a currency, even without quotes.
    boolean number =
        DIGIT.matcher(SECOND_FRACTION.matcher(code).replaceAll("")).find()
            && !SURELY_DATED.matcher(code).find();
    return number ? ofNumber(code) : ofDate(code);
  }

  /** The first section that shows the value, without its literal text, colours and conditions. */
  private static String firstSection(String format) {
    String code = format.toLowerCase(Locale.ROOT);
    for (int index = 0; index < THAI_LETTERS.length(); index++) {
      code = code.replace(THAI_LETTERS.charAt(index), LATIN_LETTERS.charAt(index));
    }
    return LITERALS
        .matcher(code)
        .replaceAll("")
        .replaceFirst("^([- ]*+;)++", "")
        .replaceFirst("(?s);.*", "");
  }

  private static NumberStyle ofDate(String code) {
    if (ELAPSED_UNIT.matcher(code).find()) {
      return new NumberStyle(Meaning.ELAPSED, 0);
    }
    boolean time = code.contains("h") || code.contains("s");
    if (CALENDAR.matcher(code).find() || (code.contains("m") && !time)) {
      return new NumberStyle(time ? Meaning.DATE_AND_TIME : Meaning.DATE, 0);
    }
    return time ? new NumberStyle(Meaning.TIME, 0) : GENERAL;
  }

  private static NumberStyle ofNumber(String code) {
    if (code.matches("0[0-]*0")) {
      return new NumberStyle(Meaning.CODE, code.replace("-", "").length());
    }
    Matcher decimals = DECIMALS.matcher(code);
    return decimals.matches() && !SCALED.matcher(code).find()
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
    boolean timed = meaning == Meaning.TIME || meaning == Meaning.ELAPSED;
    if (value >= 0 && days < DAYS_BEFORE_10000 && (timed || dated)) {
      // A format for the time of day hides the date that a cell has, and hiding is not dropping.
      boolean hasDay = dated ? days >= 1 : meaning == Meaning.TIME && value >= 1;
      return hasDay ? date(days) : time(value);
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
