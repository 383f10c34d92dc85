package dev.granary.sql.internal.postgres;

import dev.granary.error.GranaryException;
import dev.granary.error.UnsupportedException;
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
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.postgresql.util.PGobject;

/**
 * Values as PostgreSQL writes them in the ISO style. Text goes out without a type, so the server
 * reads it as whatever the column has, and the driver's calendars and time zone play no part.
 */
final class PostgresCodec implements ValueCodec {
  private static final String UTC = "+00";

  @Override
  public void bind(PreparedStatement statement, int index, ColumnType type, @Nullable Object value)
      throws SQLException {
    if (value == null) {
      statement.setNull(index, Types.OTHER);
      return;
    }
    switch (type) {
      case LONG -> statement.setLong(index, (Long) value);
      case DOUBLE -> statement.setDouble(index, (Double) value);
      case BOOLEAN -> statement.setBoolean(index, (Boolean) value);
      case BYTES -> statement.setBytes(index, (byte[]) value);
      case UUID -> statement.setObject(index, value);
      case TEXT, DECIMAL, DATE, TIMESTAMP, JSON ->
          statement.setObject(index, type.format(value), Types.OTHER);
    }
  }

  @Override
  public void bindTyped(
      PreparedStatement statement, int index, ColumnType type, @Nullable Object value)
      throws SQLException {
    switch (type) {
      case LONG, DOUBLE, BOOLEAN, BYTES, UUID -> bind(statement, index, type, value);
      case TEXT, DECIMAL, DATE, TIMESTAMP, JSON -> {
        PGobject typed = new PGobject();
        typed.setType(type == ColumnType.TEXT ? "text" : PostgresTypes.declared(type));
        typed.setValue(value == null ? null : type.format(value));
        statement.setObject(index, typed);
      }
    }
  }

  @Override
  public @Nullable Object read(ResultSet result, int index, ColumnType type) throws SQLException {
    return switch (type) {
      case TEXT -> result.getString(index);
      case LONG -> unlessNull(result, result.getLong(index), 0L);
      case DOUBLE -> unlessNull(result, finite(result.getDouble(index)), 0.0);
      case BOOLEAN -> unlessNull(result, result.getBoolean(index), false);
      case BYTES -> result.getBytes(index);
      case UUID -> result.getObject(index);
      case DECIMAL, DATE, TIMESTAMP, JSON -> fromText(type, result.getString(index));
    };
  }

  @Override
  public @Nullable Object readAsStored(ResultSet result, int index) throws SQLException {
    return result.getString(index);
  }

  @Override
  public Optional<ColumnType> typeOf(ResultSetMetaData result, int index) throws SQLException {
    return Optional.of(PostgresTypes.of(result.getColumnTypeName(index)).orElse(ColumnType.TEXT));
  }

  /** The driver reads null as zero. Asking which it was takes a lock, so it is asked only then. */
  private static @Nullable Object unlessNull(ResultSet result, Object value, Object zero)
      throws SQLException {
    return value.equals(zero) && result.wasNull() ? null : value;
  }

  private static double finite(double value) throws SQLDataException {
    if (!Double.isFinite(value)) {
      throw new SQLDataException("The stored value is not finite.");
    }
    return value;
  }

  private static @Nullable Object fromText(ColumnType type, @Nullable String text)
      throws SQLDataException {
    if (text == null) {
      return null;
    }
    try {
      if (type == ColumnType.TIMESTAMP && text.endsWith(UTC)) {
        String local = text.substring(0, text.length() - UTC.length()).replace(' ', 'T');
        return LocalDateTime.parse(local).toInstant(ZoneOffset.UTC);
      }
      return type == ColumnType.DECIMAL ? new BigDecimal(text) : type.parse(text);
    } catch (GranaryException | DateTimeException | NumberFormatException outOfRange) {
      throw new SQLDataException("The stored value is no " + type + ".");
    }
  }

  @Override
  public GranaryException unreadable(String place, ColumnType type) {
    return new UnsupportedException(
        ("%s holds a value, such as infinity or NaN, that PostgreSQL allows and Granary's type %s"
             + " does not. Select only other columns, or read or change it with plain SQL. A copy"
             + " carries the column as text.")
            .formatted(place, type));
  }
}
