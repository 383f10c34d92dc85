package dev.granary.schema;

import dev.granary.error.BadInputException;
import dev.granary.internal.Limits;
import dev.granary.internal.Text;
import dev.granary.internal.Values;
import dev.granary.value.Json;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.Arrays;
import java.util.Base64;
import java.util.Locale;
import java.util.UUID;

/**
 * What a column holds. A value is read as the type's {@link #javaType}.
 *
 * <p>A write takes that class or one that converts without loss: a whole number for a decimal or a
 * double, a whole decimal for a long, a map or collection for JSON. Text is never parsed, and a
 * double never becomes a decimal or the reverse.
 */
public enum ColumnType {
  /** Valid Unicode without NUL. Sorts by code point. */
  TEXT(String.class, "text"),
  LONG(Long.class, "a whole number of at most 64 bits"),
  /** Finite. Negative zero is kept, and compares equal to zero. */
  DOUBLE(Double.class, "a finite number"),
  /** Exact. Keeps its trailing zeros and compares by value; 1E+3 is read back as 1000. */
  DECIMAL(BigDecimal.class, "a decimal number such as 12.50"),
  BOOLEAN(Boolean.class, "true or false"),
  /** In the years 1 to 9999. */
  DATE(LocalDate.class, "a date such as 2024-03-31"),
  /** An instant in the years 1 to 9999. One with a fraction of a microsecond is refused. */
  TIMESTAMP(Instant.class, "a time such as 2024-03-31T14:30:00Z"),
  /** Sorts as its text does. */
  UUID(UUID.class, "a UUID such as 123e4567-e89b-12d3-a456-426614174000"),
  /** Sorts as unsigned bytes. */
  BYTES(byte[].class, "base64"),
  /** Can be tested for null, but not compared, sorted, grouped or indexed. */
  JSON(Json.class, "JSON");

  private static final int DATE_LENGTH = "2024-03-31".length();

  private final Class<?> javaType;
  private final String expected;

  ColumnType(Class<?> javaType, String expected) {
    this.javaType = javaType;
    this.expected = expected;
  }

  public Class<?> javaType() {
    return javaType;
  }

  /** The text form of a value: ISO 8601 in UTC for times, base64 for bytes, in any locale. */
  public String format(Object value) {
    return switch (this) {
      case DECIMAL -> ((BigDecimal) value).toPlainString();
      case BYTES -> Base64.getEncoder().encodeToString((byte[]) value);
      default -> value.toString();
    };
  }

  /**
   * The inverse of {@link #format}. A timestamp may also have a space for its "T", no offset
   * (meaning UTC) or no time (meaning midnight UTC). Other text is bad input.
   */
  public Object parse(String text) {
    try {
      return switch (this) {
        case TEXT -> text;
        case LONG -> Long.valueOf(text);
        case DOUBLE -> parseDouble(text);
        case DECIMAL -> Values.plain(parseNumber(text));
        case BOOLEAN -> parseBoolean(text);
        case DATE -> LocalDate.parse(text);
        case TIMESTAMP -> parseTimestamp(text);
        case UUID -> parseUuid(text);
        case BYTES -> Base64.getDecoder().decode(text);
        case JSON -> Json.parse(text);
      };
    } catch (IllegalArgumentException | DateTimeException wrong) {
      throw new BadInputException("Expected " + expected + ".");
    }
  }

  /** Compares two values of this type as every backend sorts them. */
  public int compare(Object left, Object right) {
    return switch (this) {
      case TEXT, UUID -> Text.compare(left.toString(), right.toString());
      case LONG -> ((Long) left).compareTo((Long) right);
      case DOUBLE -> Double.compare((Double) left + 0.0, (Double) right + 0.0);
      case DECIMAL -> ((BigDecimal) left).compareTo((BigDecimal) right);
      case BOOLEAN -> ((Boolean) left).compareTo((Boolean) right);
      case DATE -> ((LocalDate) left).compareTo((LocalDate) right);
      case TIMESTAMP -> ((Instant) left).compareTo((Instant) right);
      case BYTES -> Arrays.compareUnsigned((byte[]) left, (byte[]) right);
      case JSON -> throw new BadInputException("JSON values have no order.");
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }

  private static BigDecimal parseNumber(String text) {
    // Parsing takes time that grows with the square of the length.
    if (text.length() > 4 * Limits.DECIMAL_DIGITS) {
      throw new NumberFormatException();
    }
    return new BigDecimal(text);
  }

  private static Double parseDouble(String text) {
    // BigDecimal's grammar has no NaN, hexadecimal or "1d", but it has no negative zero either.
    double value = parseNumber(text).doubleValue();
    if (!Double.isFinite(value)) {
      throw new NumberFormatException();
    }
    return text.startsWith("-") ? Math.copySign(value, -1.0) : value;
  }

  private static Boolean parseBoolean(String text) {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "true" -> true;
      case "false" -> false;
      default -> throw new IllegalArgumentException();
    };
  }

  private static Instant parseTimestamp(String text) {
    if (text.length() == DATE_LENGTH) {
      return LocalDate.parse(text).atStartOfDay().toInstant(ZoneOffset.UTC);
    }
    TemporalAccessor time = DateTimeFormatter.ISO_DATE_TIME.parse(text.replace(' ', 'T'));
    ZoneOffset offset = time.query(TemporalQueries.offset());
    return LocalDateTime.from(time).toInstant(offset == null ? ZoneOffset.UTC : offset);
  }

  private static UUID parseUuid(String text) {
    UUID value = java.util.UUID.fromString(text);
    if (!value.toString().equalsIgnoreCase(text)) {
      throw new IllegalArgumentException();
    }
    return value;
  }
}
