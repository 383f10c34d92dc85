package dev.granary.files.internal.infer;

import static java.util.Objects.requireNonNullElse;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.Month;
import java.time.Year;
import java.time.ZoneOffset;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A date as people write it, perhaps with a time. Where the spelling fixes the order of day and
 * month, its two readings are the same. A reading that gives no real day is null.
 *
 * @param shortYear whether the year has two digits, so that neither reading can be trusted
 */
record ParsedDate(
    @Nullable LocalDate dayFirst,
    @Nullable LocalDate monthFirst,
    boolean shortYear,
    @Nullable LocalTime time,
    @Nullable ZoneOffset offset) {
  static final int LONGEST = 64;

  private static final int SHORTEST = "1/2/24".length();
  private static final String ISO_FORM = "0000-00-00";
  private static final String WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*+\\.?,? )?";
  private static final String DAY = "(?<day>\\d\\d?)(?:st|nd|rd|th|\\.)?";
  private static final String MONTH = "(?<month>[a-z]{3,9})\\.?";
  private static final String YEAR = "(?<year>\\d{4}|\\d\\d)";

  /** With dots and single digits, it would more likely be a version. */
  private static final Pattern YEAR_FIRST =
      Pattern.compile("(\\d{4})([-/]|\\.(?=\\d\\d\\.\\d\\d))(\\d\\d?)\\2(\\d\\d?)");

  private static final Pattern YEAR_LAST =
      Pattern.compile("(\\d\\d?)([-/]|\\. ?)(\\d\\d?)\\2(\\d{4}|\\d\\d)");
  private static final Pattern NAME_SECOND =
      Pattern.compile("(?i)" + WEEKDAY + DAY + "[-/ ]?" + MONTH + ",?[-/ ]?" + YEAR);
  private static final Pattern NAME_FIRST =
      Pattern.compile("(?i)" + WEEKDAY + MONTH + "[-/ ]" + DAY + "(?:, ?|[-/ ])" + YEAR);
  private static final Pattern TIME =
      Pattern.compile(
          "(?i)(?:T|,? {1,2})(\\d\\d?):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d{1,6})0{0,3})?)?"
              + "(?:[ \u202f]?([ap])\\.?m\\.?)?"
              + "(?: ?(Z|UTC|GMT)| ?(?:UTC|GMT)?([-+]\\d\\d(?::?\\d\\d)?))?");

  static ParsedDate on(LocalDate day, @Nullable LocalTime time, @Nullable ZoneOffset offset) {
    return new ParsedDate(day, day, false, time, offset);
  }

  /** Parses a date, and returns null if the text is none. */
  static @Nullable ParsedDate read(String text) {
    if (text.length() < SHORTEST || text.length() > LONGEST) {
      return null;
    }
    if (startsAsIso(text)) {
      LocalDate day = day(digits(text, 0, 4), digits(text, 5, 7), digits(text, 8, 10));
      return completed(day, day, false, text, ISO_FORM.length());
    }
    Matcher date = YEAR_FIRST.matcher(text);
    if (date.lookingAt()) {
      LocalDate day = day(number(date, 1), number(date, 3), number(date, 4));
      return completed(day, day, false, text, date.end());
    }
    if (date.usePattern(YEAR_LAST).lookingAt()) {
      boolean shortYear = date.group(4).length() == 2;
      boolean version = shortYear && date.group(2).equals(".") && date.end() < "01.02.24".length();
      int year = number(date, 4) + (shortYear ? 2000 : 0);
      LocalDate dayFirst = day(year, number(date, 3), number(date, 1));
      LocalDate monthFirst = day(year, number(date, 1), number(date, 3));
      return version ? null : completed(dayFirst, monthFirst, shortYear, text, date.end());
    }
    if (date.usePattern(NAME_SECOND).lookingAt() || date.usePattern(NAME_FIRST).lookingAt()) {
      boolean shortYear = date.group("year").length() == 2;
      int year = Integer.parseInt(date.group("year")) + (shortYear ? 2000 : 0);
      LocalDate day = day(year, month(date.group("month")), Integer.parseInt(date.group("day")));
      return completed(day, day, shortYear, text, date.end());
    }
    return null;
  }

  /** Whether the order of day and month makes a difference. */
  boolean isAmbiguous() {
    return dayFirst != null && monthFirst != null && !dayFirst.equals(monthFirst);
  }

  /** With no order, the reading that there is. */
  @Nullable LocalDate day(@Nullable DateOrder order) {
    return order == DateOrder.MONTH_FIRST || (order == null && dayFirst == null)
        ? monthFirst
        : dayFirst;
  }

  /** Written out, as most dates of a large file come this way. */
  private static boolean startsAsIso(String text) {
    boolean fits = text.length() >= ISO_FORM.length();
    for (int index = 0; fits && index < ISO_FORM.length(); index++) {
      char unit = text.charAt(index);
      fits = ISO_FORM.charAt(index) == '-' ? unit == '-' : unit >= '0' && unit <= '9';
    }
    return fits;
  }

  private static int digits(String text, int start, int end) {
    return Integer.parseInt(text, start, end, 10);
  }

  private static @Nullable ParsedDate completed(
      @Nullable LocalDate dayFirst,
      @Nullable LocalDate monthFirst,
      boolean shortYear,
      String text,
      int end) {
    if (dayFirst == null && monthFirst == null) {
      return null;
    }
    if (end == text.length()) {
      return new ParsedDate(dayFirst, monthFirst, shortYear, null, null);
    }
    Matcher time = TIME.matcher(text).region(end, text.length());
    try {
      return time.matches()
          ? new ParsedDate(dayFirst, monthFirst, shortYear, time(time), offset(time))
          : null;
    } catch (DateTimeException outOfRange) {
      return null;
    }
  }

  private static LocalTime time(Matcher parts) {
    int hour = number(parts, 1);
    String half = parts.group(5);
    if (half != null) {
      if (hour > 12) {
        throw new DateTimeException("An hour before AM or PM is at most 12.");
      }
      hour = hour % 12 + (half.equalsIgnoreCase("p") ? 12 : 0);
    }
    String fraction = requireNonNullElse(parts.group(4), "");
    int nanos = Integer.parseInt(fraction + "0".repeat(9 - fraction.length()));
    return LocalTime.of(hour, number(parts, 2), number(parts, 3), nanos);
  }

  private static @Nullable ZoneOffset offset(Matcher parts) {
    if (parts.group(6) != null) {
      return ZoneOffset.UTC;
    }
    return parts.group(7) == null ? null : ZoneOffset.of(parts.group(7));
  }

  private static int number(Matcher parts, int group) {
    return Integer.parseInt(requireNonNullElse(parts.group(group), "0"));
  }

  /** The number of a month with this English name or abbreviation, or 0. */
  private static int month(String name) {
    String wanted = name.toUpperCase(Locale.ROOT);
    for (Month month : Month.values()) {
      if (month.name().startsWith(wanted)) {
        return month.getValue();
      }
    }
    return 0;
  }

  private static @Nullable LocalDate day(int year, int month, int day) {
    boolean real =
        year >= 1
            && month >= 1
            && month <= 12
            && day >= 1
            && day <= Month.of(month).length(Year.isLeap(year));
    return real ? LocalDate.of(year, month, day) : null;
  }
}
