package dev.granary.sql.internal.statement;

import dev.granary.error.CorruptException;
import dev.granary.error.GranaryException;
import dev.granary.schema.ColumnType;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Moves values through JDBC exactly, whatever the JVM's time zone and locale. */
public interface ValueCodec {
  void bind(PreparedStatement statement, int index, ColumnType type, @Nullable Object value)
      throws SQLException;

  /** As {@link #bind}, but never leaves it to the engine to infer the type. */
  default void bindTyped(
      PreparedStatement statement, int index, ColumnType type, @Nullable Object value)
      throws SQLException {
    bind(statement, index, type, value);
  }

  /** Throws {@link SQLDataException} if what is stored is no value of the type. */
  @Nullable Object read(ResultSet result, int index, ColumnType type) throws SQLException;

  /** The error for what {@link #read} refuses; {@code place} names the cell. */
  default GranaryException unreadable(String place, ColumnType type) {
    return new CorruptException(
        "%s holds something that is no %s. Mend it with SQL.".formatted(place, type));
  }

  /** Reads what {@link #read} refuses. */
  default @Nullable Object readAsStored(ResultSet result, int index) throws SQLException {
    return result.getObject(index);
  }

  /** The type of a column in the result of a user's statement, if the engine tells. */
  Optional<ColumnType> typeOf(ResultSetMetaData result, int index) throws SQLException;
}
