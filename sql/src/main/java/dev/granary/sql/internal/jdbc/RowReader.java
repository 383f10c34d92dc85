package dev.granary.sql.internal.jdbc;

import static dev.granary.internal.Names.quote;

import dev.granary.error.CorruptException;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.sql.internal.statement.ValueCodec;
import dev.granary.value.Row;
import java.sql.ResultSet;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes a row of a result's current line. */
public final class RowReader {
  private final String table;
  private final Row.Shape shape;
  private final ColumnType[] types;

  private RowReader(String table, Row.Shape shape, Stream<ColumnType> types) {
    this.table = table;
    this.shape = shape;
    this.types = types.toArray(ColumnType[]::new);
  }

  public static RowReader of(Table table, Row.Shape shape) {
    return new RowReader(
        table.name(), shape, shape.columns().stream().map(name -> table.column(name).type()));
  }

  public static RowReader of(Grouping grouping) {
    Table table = grouping.table();
    return new RowReader(
        table.name(),
        grouping.shape(),
        Stream.concat(
            grouping.groups().stream().map(name -> table.column(name).type()),
            grouping.aggregates().stream().map(grouping::typeOf)));
  }

  Row read(ResultSet result, ValueCodec codec) throws SQLException {
    @Nullable Object[] values = new Object[types.length];
    for (int index = 0; index < values.length; index++) {
      try {
        values[index] = codec.read(result, index + 1, types[index]);
      } catch (SQLDataException wrong) {
        throw new CorruptException(
            "Column %s of table %s holds something that is no %s. Mend it with SQL."
                .formatted(quote(shape.columns().get(index)), quote(table), types[index]));
      }
    }
    return shape.row(values);
  }
}
