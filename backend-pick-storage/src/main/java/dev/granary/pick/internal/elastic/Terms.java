package dev.granary.pick.internal.elastic;

import co.elastic.clients.elasticsearch._types.FieldValue;
import dev.granary.internal.Values;
import dev.granary.schema.ColumnType;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.util.HexFormat;
import java.util.UUID;

/**
 * Values as the index holds them: longs, doubles and keywords that compare as the values do. A
 * keyword is cut at {@link #LENGTH}, which keeps every comparison with a shorter one exact.
 */
public final class Terms {
  /** In code points. Lucene refuses a range whose bound has over 1,000 bytes. */
  static final int LENGTH = 200;

  private static final int ZERO_EXPONENT = 5_000;
  private static final int MICROS = 1_000_000;

  private Terms() {}

  /** A {@code Long}, {@code Double} or {@code String}. */
  static Object of(ColumnType type, Object value) {
    return switch (type) {
      case LONG -> value;
      case DOUBLE -> (Double) value + 0.0;
      case DATE -> ((LocalDate) value).toEpochDay();
      case TIMESTAMP ->
          ((Instant) value).getEpochSecond() * MICROS
              + ((Instant) value).getLong(ChronoField.MICRO_OF_SECOND);
      case DECIMAL -> cut(sortable((BigDecimal) value));
      case BYTES ->
          HexFormat.of()
              .formatHex((byte[]) value, 0, Math.min(LENGTH / 2, ((byte[]) value).length));
      case TEXT, UUID, BOOLEAN, JSON -> cut(value.toString());
    };
  }

  /** The value of a term. One that was cut gives its start. */
  public static Object value(ColumnType type, Object term) {
    return switch (type) {
      case LONG, DOUBLE -> term;
      case DATE -> LocalDate.ofEpochDay((Long) term);
      case TIMESTAMP -> Instant.EPOCH.plus((Long) term, ChronoUnit.MICROS);
      case DECIMAL -> decimal((String) term);
      case BYTES -> HexFormat.of().parseHex((String) term);
      case TEXT, UUID, BOOLEAN, JSON -> type.parse((String) term);
    };
  }

  /** Whether no other value has this value's term. */
  static boolean isExact(ColumnType type, Object value) {
    return !(of(type, value) instanceof String term)
        || term.codePointCount(0, term.length()) < LENGTH;
  }

  static FieldValue fieldValue(ColumnType type, Object value) {
    Object term = of(type, value);
    if (term instanceof Long whole) {
      return FieldValue.of(whole.longValue());
    }
    return term instanceof Double number
        ? FieldValue.of(number.doubleValue())
        : FieldValue.of((String) term);
  }

  private static String cut(String text) {
    return text.length() <= LENGTH || text.codePointCount(0, text.length()) <= LENGTH
        ? text
        : text.substring(0, text.offsetByCodePoints(0, LENGTH));
  }

  /**
   * The sign, four digits of exponent, then the digits. Below zero the last two are mirrored, and
   * end high.
   */
  private static String sortable(BigDecimal value) {
    if (value.signum() == 0) {
      return "1";
    }
    BigDecimal plain = value.abs().stripTrailingZeros();
    String magnitude =
        (ZERO_EXPONENT + plain.precision() - plain.scale()) + plain.unscaledValue().toString();
    return value.signum() > 0 ? "2" + magnitude : "0" + mirror(magnitude) + "~";
  }

  private static BigDecimal decimal(String term) {
    if (term.equals("1")) {
      return BigDecimal.ZERO;
    }
    boolean negative = term.startsWith("0");
    String magnitude = negative ? mirror(term.substring(1).replace("~", "")) : term.substring(1);
    int exponent = Integer.parseInt(magnitude.substring(0, 4)) - ZERO_EXPONENT;
    return Values.plain(
        new BigDecimal((negative ? "-0." : "0.") + magnitude.substring(4))
            .scaleByPowerOfTen(exponent));
  }

  private static String mirror(String digits) {
    StringBuilder mirrored = new StringBuilder();
    digits.chars().forEach(digit -> mirrored.append((char) ('0' + '9' - digit)));
    return mirrored.toString();
  }
}
