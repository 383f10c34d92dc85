package dev.granary.files.internal.infer;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Times that are kept as a count since 1970 in UTC.
 *
 * @param scale 0 for seconds, 3 for milliseconds
 * @param everyColumn whether it is tried on all columns, so that ids and amounts meet it too
 */
record UnixTime(int scale, boolean everyColumn) implements DateFormat {

  private static final Pattern COUNT =
      Pattern.compile("-?\\d{1,18}(\\.\\d{1,18})?([eE][-+]?\\d\\d?)?");
  private static final int MICRO_DIGITS = 6;
  private static final int DIGITS_OF_A_DOUBLE = 17;
  private static final long MICROS = 1_000_000;
  private static final long FIRST = Instant.parse("0001-01-01T00:00:00Z").getEpochSecond() * MICROS;
  private static final long END = Instant.parse("+10000-01-01T00:00:00Z").getEpochSecond() * MICROS;
  private static final int FIRST_LIKELY_YEAR = 1980;
  private static final int LAST_LIKELY_YEAR = 2099;

  static boolean isCount(String text) {
    return COUNT.matcher(text).matches();
  }

  @Override
  public @Nullable DateOrder order() {
    return null;
  }

  @Override
  public @Nullable ParsedDate read(String text) {
    if (!isCount(text)) {
      return null;
    }
    long micros;
    try {
      BigDecimal count = new BigDecimal(text).movePointRight(MICRO_DIGITS - scale);
      // The last digit that a double is printed with is noise, as in Python's time.time().
      boolean noisy = count.precision() == DIGITS_OF_A_DOUBLE && count.scale() == 1;
      micros = (noisy ? count.setScale(0, RoundingMode.HALF_EVEN) : count).longValueExact();
    } catch (ArithmeticException tooFineOrLarge) {
      return null;
    }
    if (micros < FIRST || micros >= END) {
      return null;
    }
    OffsetDateTime time =
        Instant.ofEpochSecond(micros / MICROS)
            .plus(micros % MICROS, ChronoUnit.MICROS)
            .atOffset(ZoneOffset.UTC);
    return ParsedDate.on(time.toLocalDate(), time.toLocalTime(), ZoneOffset.UTC);
  }

  /** As {@link #read}, for a column of unknown type. One that wasn't named needs a likely year. */
  @Nullable ParsedDate recognise(String text) {
    ParsedDate moment = read(text);
    LocalDate day = moment == null ? null : moment.day(null);
    boolean likely =
        day != null && day.getYear() >= FIRST_LIKELY_YEAR && day.getYear() <= LAST_LIKELY_YEAR;
    return likely || !everyColumn ? moment : null;
  }
}
