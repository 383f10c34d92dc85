package dev.granary.files.internal.read;

import static dev.granary.internal.Names.quote;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.core.io.NumberOutput;
import dev.granary.error.BadInputException;
import dev.granary.files.internal.cell.Cell;
import dev.granary.files.internal.cell.FileLimits;
import dev.granary.files.internal.cell.RecordError;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import java.math.BigDecimal;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The rows of a SQLite table, each value in the class that it is stored in. */
record SqliteTable(SqliteFile file, SqliteDefinition definition) implements Source {
  private static final char REPLACEMENT = '\ufffd';

  @Override
  public String name() {
    return definition.table().name();
  }

  @Override
  public String origin() {
    return file.origin() + ", table " + quote(name());
  }

  @Override
  public Optional<Table> declared() {
    return Optional.of(definition.table());
  }

  @Override
  public long highestKey() {
    return definition.highestKey();
  }

  @Override
  public Records open() {
    String columns =
        definition.table().shape().columns().stream()
            .map(SqliteTable::identifier)
            .collect(joining(", "));
    try {
      return new Pass(
          file.prepare("SELECT " + columns + " FROM " + identifier(name()) + " NOT INDEXED"));
    } catch (SQLException failure) {
      throw file.translate(failure);
    }
  }

  static String identifier(String name) {
    return '"' + name.replace("\"", "\"\"") + '"';
  }

  private final class Pass implements Records {
    private final PreparedStatement statement;
    private final ResultSet result;
    private long row;
    private long rowLength;
    private int measured;

    Pass(PreparedStatement statement) throws SQLException {
      this.statement = statement;
      this.result = statement.executeQuery();
    }

    @Override
    public boolean next() {
      try {
        row++;
        rowLength = 0;
        measured = 0;
        return result.next();
      } catch (SQLException failure) {
        throw file.translate(failure);
      }
    }

    @Override
    public List<String> columns() {
      return definition.table().shape().columns();
    }

    @Override
    public @Nullable Cell cell(int column) {
      try {
        Object value = result.getObject(column + 1);
        measure(column, value);
        if (value instanceof String text) {
          return text(column, text);
        }
        if (value instanceof byte[] bytes) {
          return blob(bytes);
        }
        return value == null ? null : number(column, value);
      } catch (SQLException failure) {
        throw file.translate(failure);
      }
    }

    /** A cell may be read twice, and counts once. */
    private void measure(int column, @Nullable Object value) {
      if (column >= measured) {
        measured = column + 1;
        rowLength += value instanceof String text ? text.length() : 0;
        rowLength += value instanceof byte[] bytes ? bytes.length : 0;
      }
      if (rowLength > FileLimits.ROW_LENGTH) {
        throw new BadInputException(
            SqliteTable.this.message(new RecordError("", FileLimits.TOO_LONG), row));
      }
    }

    /** Text that holds a NUL or isn't valid UTF-8 can only be kept as bytes. */
    private Cell text(int column, String text) throws SQLException {
      if (text.indexOf(0) >= 0 || text.indexOf(REPLACEMENT) >= 0) {
        byte[] stored = result.getBytes(column + 1);
        if (text.indexOf(0) >= 0 || !Arrays.equals(stored, text.getBytes(UTF_8))) {
          return blob(stored);
        }
      }
      return new Cell(Cell.Kind.SQL_TEXT, text);
    }

    private Cell blob(byte[] bytes) {
      return new Cell(Cell.Kind.SQL_BLOB, Base64.getEncoder().encodeToString(bytes));
    }

    /**
     * SQLite keeps 1.90 in a NUMERIC(10,2) as the nearest double. Its shortest spelling, padded to
     * the declared scale, is the number that was written. Java 17's own is not always the shortest.
     */
    private Cell number(int column, Object value) {
      boolean real = value instanceof Double;
      String text = real ? NumberOutput.toString((Double) value, true) : value.toString();
      boolean decimal = definition.table().columns().get(column).type() == ColumnType.DECIMAL;
      if (decimal && !text.endsWith("Infinity")) {
        BigDecimal exact = new BigDecimal(text).stripTrailingZeros();
        text = exact.setScale(Math.max(exact.scale(), definition.scale(column))).toPlainString();
      }
      return new Cell(real ? Cell.Kind.SQL_REAL : Cell.Kind.SQL_INTEGER, text);
    }

    @Override
    public long position() {
      return row;
    }

    @Override
    public List<String> notes() {
      return definition.notes();
    }

    @Override
    public void close() {
      try {
        statement.close();
      } catch (SQLException failure) {
        throw file.translate(failure);
      }
    }
  }
}
