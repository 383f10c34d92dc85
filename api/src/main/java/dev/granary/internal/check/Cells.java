package dev.granary.internal.check;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.Limits;
import dev.granary.internal.Text;
import dev.granary.internal.Values;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.Map;
import java.util.Objects;

/** Converts a value to its column's Java class without loss, or refuses it. */
public final class Cells {
  private static final int LAST_YEAR = 9999;
  private static final Instant FIRST_INSTANT = Instant.parse("0001-01-01T00:00:00Z");
  private static final Instant LAST_INSTANT = Instant.parse("9999-12-31T23:59:59.999999Z");

  private Cells() {}

  public static Object check(Table table, Column column, Object value) {
    try {
      return as(
          column.type(),
          column.nativeOrder().isEmpty()
              ? value
              : NativeText.write(column.nativeOrder().get(), value));
    } catch (BadInputException wrong) {
      throw new BadInputException(place(table, column) + wrong.getMessage());
    } catch (LimitExceededException large) {
      throw new LimitExceededException(place(table, column) + large.getMessage());
    }
  }

  /** As {@link #check}, with an error that names no column. */
  public static Object as(ColumnType type, Object value) {
    return checkRange(type, value.getClass() == type.javaType() ? value : convert(type, value));
  }

  /** Refuses a column that has no order, for a use such as "sorted". */
  public static Column comparable(Table table, String name, String use) {
    Column column = table.column(name);
    if (column.type() == ColumnType.JSON) {
      throw new BadInputException(place(table, column) + "JSON cannot be " + use + ".");
    }
    return column;
  }

  /** The start of a message about a column. */
  public static String place(Table table, Column column) {
    return "Column " + quote(column.name()) + " of table " + quote(table.name()) + ": ";
  }

  private static Object convert(ColumnType type, Object given) {
    Object value = Objects.requireNonNull(Values.widen(given));
    if (type.javaType().isInstance(value)) {
      return value;
    }
    if (type == ColumnType.DECIMAL && value instanceof Long whole) {
      return BigDecimal.valueOf(whole);
    }
    if (type == ColumnType.DOUBLE && value instanceof Long whole) {
      if (new BigDecimal(whole.doubleValue()).compareTo(BigDecimal.valueOf(whole)) != 0) {
        throw new BadInputException("A double cannot hold this whole number exactly.");
      }
      return whole.doubleValue();
    }
    if (type == ColumnType.LONG && value instanceof BigDecimal number) {
      try {
        return Values.plain(number).longValueExact();
      } catch (ArithmeticException inexact) {
        throw new BadInputException("A long cannot hold this number exactly.");
      }
    }
    if (type == ColumnType.JSON && (value instanceof Map || value instanceof Collection)) {
      return Json.of(value);
    }
    throw new BadInputException(
        "It holds %s values. Pass a %s, not a %s."
            .formatted(type, type.javaType().getSimpleName(), given.getClass().getSimpleName()));
  }

  private static Object checkRange(ColumnType type, Object value) {
    switch (type) {
      case TEXT -> {
        checkLength(((String) value).length());
        require(
            Text.isStorable((String) value), "Text cannot hold a NUL or half a surrogate pair.");
      }
      case DOUBLE -> require(Double.isFinite((Double) value), "NaN and infinity cannot be stored.");
      case DECIMAL -> {
        return Values.plain((BigDecimal) value);
      }
      case DATE -> {
        int year = ((LocalDate) value).getYear();
        require(year >= 1 && year <= LAST_YEAR, "A date must be in the years 1 to 9999.");
      }
      case TIMESTAMP -> {
        Instant time = (Instant) value;
        require(
            time.equals(time.truncatedTo(ChronoUnit.MICROS)),
            "A timestamp is kept to the microsecond. Use truncatedTo(ChronoUnit.MICROS), or set"
                + " granary.records.timestamps = truncate.");
        require(
            !time.isBefore(FIRST_INSTANT) && !time.isAfter(LAST_INSTANT),
            "A timestamp must be in the years 1 to 9999.");
      }
      case BYTES -> checkLength(((byte[]) value).length);
      case JSON -> checkLength(((Json) value).text().length());
      case LONG, BOOLEAN, UUID -> {}
    }
    return value;
  }

  private static void require(boolean holds, String advice) {
    if (!holds) {
      throw new BadInputException(advice);
    }
  }

  private static void checkLength(int length) {
    if (length > Limits.VALUE_LENGTH) {
      throw new LimitExceededException(
          "A value has a length of at most "
              + Limits.VALUE_LENGTH
              + ". Keep larger ones in files.");
    }
  }
}
