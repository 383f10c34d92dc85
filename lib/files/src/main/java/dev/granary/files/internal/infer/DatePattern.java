package dev.granary.files.internal.infer;

import static dev.granary.internal.Names.quote;

import com.google.common.base.Splitter;
import dev.granary.error.BadInputException;
import java.text.ParsePosition;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A user's pattern for dates, in the letters of Java, of a spreadsheet or of strftime. */
final class DatePattern implements DateFormat {
  private static final int FIRST_SHORT_YEAR = 1950;
  private static final ZonedDateTime SAMPLE =
      ZonedDateTime.of(2024, 3, 31, 14, 30, 0, 0, ZoneOffset.UTC);
  private static final Pattern DIRECTIVE = Pattern.compile("%-?(.)|[A-Za-z]+");
  private static final Pattern SHORT_YEAR = Pattern.compile("(?<!u)uu(?!u)");
  private static final Map<String, String> STRFTIME =
      Splitter.on(' ')
          .withKeyValueSeparator('=')
          .split(
              "d=dd e=d m=MM y=yy Y=yyyy b=MMM B=MMMM a=EEE A=EEEE H=HH I=hh M=mm S=ss p=a z=XX Z=z"
                  + " f=SSSSSS F=yyyy-MM-dd T=HH:mm:ss");

  private final DateTimeFormatter formatter;
  private final @Nullable DateOrder order;
  private final boolean shortYears;

  private DatePattern(String pattern) {
    DateTimeFormatterBuilder builder = new DateTimeFormatterBuilder().parseCaseInsensitive();
    List<String> pieces = Splitter.on(SHORT_YEAR).splitToList(pattern);
    builder.appendPattern(pieces.get(0));
    for (String piece : pieces.subList(1, pieces.size())) {
      builder.appendValueReduced(ChronoField.YEAR, 2, 2, FIRST_SHORT_YEAR).appendPattern(piece);
    }
    this.formatter = builder.toFormatter(Locale.ENGLISH).withResolverStyle(ResolverStyle.STRICT);
    int day = pattern.indexOf('d');
    int month = pattern.indexOf('M');
    boolean showsOrder = pattern.indexOf('u') > Math.max(day, month) && !pattern.contains("MMM");
    this.shortYears = pieces.size() > 1;
    this.order = showsOrder ? (day < month ? DateOrder.DAY_FIRST : DateOrder.MONTH_FIRST) : null;
  }

  static DatePattern of(String given) {
    try {
      DatePattern format = new DatePattern(inJavaLetters(given));
      ParsedDate back = format.read(format.formatter.format(SAMPLE));
      boolean timed = format.formatter.toString().contains("Hour");
      if (back != null && (back.time() != null || !timed)) {
        return format;
      }
    } catch (IllegalArgumentException | DateTimeException wrong) {
      throw refusal(given);
    }
    throw refusal(given);
  }

  private static BadInputException refusal(String given) {
    return new BadInputException(
        "--date-format takes unix-seconds, unix-millis or a pattern of a whole date, such as dd/MM/yyyy or \"M/d/yy h:mm a\", not %s."
            .formatted(quote(given)));
  }

  private static String inJavaLetters(String given) {
    String pattern =
        given.contains("%")
            ? DIRECTIVE
                .matcher(given)
                .replaceAll(
                    part ->
                        part.group(1) == null
                            ? "'" + part.group() + "'"
                            : STRFTIME.getOrDefault(part.group(1), "#"))
            : given.replaceAll("(?i)am/pm", "a");
    boolean halfDays = pattern.replaceAll("'[^']*'", "").contains("a");
    boolean hasMonth = pattern.contains("M");
    StringBuilder letters = new StringBuilder();
    boolean literal = false;
    for (String piece : Splitter.on('\'').split(pattern)) {
      String fields = piece.replaceAll("[Yy]", "u").replace('D', 'd');
      // In a spreadsheet, hours run to 23 unless AM or PM follows.
      fields = halfDays ? fields : fields.replace('h', 'H');
      // A spreadsheet writes months as mm too, and means minutes only beside a colon.
      fields = hasMonth ? fields : monthsInCapitals(fields);
      // Between separators, a leading zero may be left out.
      fields = fields.replaceAll("(?<![A-Za-z])([dMHh])\\1(?![A-Za-z])", "$1");
      letters.append(literal ? "'" + piece + "'" : fields);
      literal = !literal;
    }
    return letters.toString();
  }

  private static String monthsInCapitals(String fields) {
    return Pattern.compile("(?<![:m])m++(?!:)")
        .matcher(fields)
        .replaceAll(month -> month.group().toUpperCase(Locale.ROOT));
  }

  @Override
  public @Nullable DateOrder order() {
    return order;
  }

  @Override
  public @Nullable ParsedDate read(String text) {
    try {
      // Most cells that don't follow it are found out here, without the cost of an exception.
      ParsePosition end = new ParsePosition(0);
      if (formatter.parseUnresolved(text, end) == null || end.getIndex() < text.length()) {
        return shortYears && order != null ? withShortYear(ParsedDate.read(text)) : null;
      }
      TemporalAccessor fields = formatter.parse(text);
      LocalDate day = LocalDate.from(fields);
      LocalTime time = fields.query(TemporalQueries.localTime());
      ZoneId zone = fields.query(TemporalQueries.zone());
      ZoneOffset offset =
          time == null || zone == null ? null : ZonedDateTime.from(fields).getOffset();
      boolean storable =
          day.getYear() >= 1
              && day.getYear() <= 9999
              && (time == null || time.toNanoOfDay() % 1000 == 0);
      return storable ? ParsedDate.on(day, time, offset) : null;
    } catch (DateTimeException noDate) {
      return null;
    }
  }

  /** Another spelling, such as the same with a time, in the pattern's order and century. */
  private @Nullable ParsedDate withShortYear(@Nullable ParsedDate other) {
    LocalDate day = other == null || !other.shortYear() ? null : other.day(order);
    return other == null || day == null
        ? null
        : ParsedDate.on(
            day.getYear() < FIRST_SHORT_YEAR + 100 ? day : day.minusYears(100),
            other.time(),
            other.offset());
  }
}
