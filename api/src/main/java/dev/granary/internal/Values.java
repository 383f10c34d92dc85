package dev.granary.internal;

import dev.granary.error.LimitExceededException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Conversions and checks of a value that don't depend on its column. */
public final class Values {
  private Values() {}

  /** Widens a value to the Java class of its column type, losing nothing. */
  public static @Nullable Object widen(@Nullable Object value) {
    if (value == null || value instanceof Long || value instanceof String) {
      return value;
    }
    if (value instanceof Integer || value instanceof Short || value instanceof Byte) {
      return ((Number) value).longValue();
    }
    if (value instanceof Float number) {
      return number.doubleValue();
    }
    if (value instanceof BigInteger number) {
      return new BigDecimal(number);
    }
    if (value instanceof Enum<?> constant) {
      return constant.name();
    }
    if (value instanceof OffsetDateTime time) {
      return time.toInstant();
    }
    return value instanceof ZonedDateTime time ? time.toInstant() : value;
  }

  /** An object whose {@code equals} tells whether an engine takes two values for the same. */
  public static Object identity(Object value) {
    if (value instanceof BigDecimal number) {
      return number.stripTrailingZeros();
    }
    if (value instanceof Double number) {
      return number + 0.0;
    }
    return value instanceof byte[] bytes ? ByteBuffer.wrap(bytes) : value;
  }

  /** Bounds a decimal's digits, and writes 1E+3 out as 1000, which is all an engine can return. */
  public static BigDecimal plain(BigDecimal number) {
    if (number.scale() > Limits.DECIMAL_DIGITS
        || (long) number.precision() - number.scale() > Limits.DECIMAL_DIGITS) {
      throw new LimitExceededException(
          "A decimal has at most " + Limits.DECIMAL_DIGITS + " digits on each side of its point.");
    }
    return number.scale() < 0 ? number.setScale(0) : number;
  }

  /** A value for {@code toString}. */
  public static String show(@Nullable Object value) {
    return value instanceof byte[] bytes
        ? "0x" + HexFormat.of().formatHex(bytes)
        : String.valueOf(value);
  }

  /** A cell in a form that Jackson writes without further modules. */
  public static @Nullable Object forJackson(@Nullable Object cell) {
    return cell instanceof Instant || cell instanceof LocalDate ? cell.toString() : cell;
  }
}
