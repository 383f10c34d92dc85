package dev.granary.sql.internal.sqlite;

import dev.granary.error.GranaryException;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.statement.ValueCodec;
import java.math.BigDecimal;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.sql.Types;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Values in SQLite's five storage classes. Times are text of fixed width, so they sort as text. */
final class SqliteCodec implements ValueCodec {
  static final DateTimeFormatter TIMESTAMP =
      new DateTimeFormatterBuilder().appendInstant(6).toFormatter(Locale.ROOT);
  private static final int TIMESTAMP_LENGTH = "2024-03-31T14:30:00.000000Z".length();
  private static final int DATE_LENGTH = "2024-03-31".length();
  private static final int NANOS_PER_MICRO = 1_000;

  @Override
  public void bind(PreparedStatement statement, int index, ColumnType type, @Nullable Object value)
      throws SQLException {
    if (value == null) {
      statement.setNull(index, Types.NULL);
      return;
    }
    switch (type) {
      case TEXT -> statement.setString(index, (String) value);
      case LONG -> statement.setLong(index, (Long) value);
      case DOUBLE -> statement.setDouble(index, (Double) value);
      case BOOLEAN -> statement.setBoolean(index, (Boolean) value);
      case BYTES -> statement.setBytes(index, (byte[]) value);
      case TIMESTAMP -> statement.setString(index, TIMESTAMP.format((Instant) value));
      case DECIMAL, DATE, UUID, JSON -> statement.setString(index, type.format(value));
    }
  }

  @Override
  public @Nullable Object read(ResultSet result, int index, ColumnType type) throws SQLException {
    return switch (type) {
      case TEXT -> result.getString(index);
      // The typed getters would turn 'abc' into 0 without a word.
      case LONG, DOUBLE, BOOLEAN, BYTES -> fromStored(type, result.getObject(index));
      case DECIMAL, DATE, TIMESTAMP, UUID, JSON -> fromText(type, result.getString(index));
    };
  }

  @Override
  public Optional<ColumnType> typeOf(ResultSetMetaData result, int index) throws SQLException {
    // For a computed column the driver names the class of the first value, which the rest may lack.
    return SqliteTypes.of(String.valueOf(result.getColumnTypeName(index)))
        .filter(type -> type != ColumnType.TEXT);
  }

  private static @Nullable Object fromStored(ColumnType type, @Nullable Object stored)
      throws SQLDataException {
    if (stored == null || stored.getClass() == type.javaType()) {
      return stored;
    }
    if (stored instanceof Integer || stored instanceof Long) {
      long number = ((Number) stored).longValue();
      if (type == ColumnType.LONG) {
        return number;
      }
      if (type == ColumnType.DOUBLE) {
        return (double) number;
      }
      if (type == ColumnType.BOOLEAN && (number == 0 || number == 1)) {
        return number == 1;
      }
    }
    throw mismatch(type);
  }

  private static @Nullable Object fromText(ColumnType type, @Nullable String text)
      throws SQLDataException {
    if (text == null) {
      return null;
    }
    try {
      if (type == ColumnType.TIMESTAMP && text.length() == TIMESTAMP_LENGTH && text.endsWith("Z")) {
        return date(text)
            .atTime(
                digits(text, 11, 13),
                digits(text, 14, 16),
                digits(text, 17, 19),
                digits(text, 20, 26) * NANOS_PER_MICRO)
            .toInstant(ZoneOffset.UTC);
      }
      if (type == ColumnType.DATE && text.length() == DATE_LENGTH) {
        return date(text);
      }
      return type == ColumnType.DECIMAL ? new BigDecimal(text.strip()) : type.parse(text);
    } catch (GranaryException | DateTimeException | NumberFormatException wrong) {
      throw mismatch(type);
    }
  }

  /** Several times as fast as a formatter. */
  private static LocalDate date(String text) {
    if (text.charAt(4) != '-' || text.charAt(7) != '-') {
      throw new NumberFormatException();
    }
    return LocalDate.of(digits(text, 0, 4), digits(text, 5, 7), digits(text, 8, 10));
  }

  private static int digits(String text, int start, int end) {
    return Integer.parseInt(text, start, end, 10);
  }

  private static SQLDataException mismatch(ColumnType type) {
    return new SQLDataException("The stored value is no " + type + ".");
  }
}
