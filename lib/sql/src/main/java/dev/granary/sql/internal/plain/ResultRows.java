package dev.granary.sql.internal.plain;

import com.google.common.collect.AbstractIterator;
import dev.granary.internal.Resources;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.statement.Dialect;
import dev.granary.value.Row;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The result of a user's statement, as rows. */
final class ResultRows extends AbstractIterator<Row> {
  private final ResultSet result;
  private final Dialect dialect;
  private final List<Optional<ColumnType>> types = new ArrayList<>();
  private final Row.Shape shape;

  ResultRows(ResultSet result, Dialect dialect) throws SQLException {
    this.result = result;
    this.dialect = dialect;
    ResultSetMetaData columns = result.getMetaData();
    Set<String> names = new LinkedHashSet<>();
    for (int index = 1; index <= columns.getColumnCount(); index++) {
      types.add(dialect.codec().typeOf(columns, index));
      String label = columns.getColumnLabel(index);
      String name = label;
      for (int suffix = 2; !names.add(name); suffix++) {
        name = label + "_" + suffix;
      }
    }
    this.shape = Row.Shape.of(List.copyOf(names));
  }

  List<String> columns() {
    return shape.columns();
  }

  Stream<Row> stream() {
    return Resources.stream(this, () -> {});
  }

  @Override
  protected @Nullable Row computeNext() {
    try {
      if (!result.next()) {
        return endOfData();
      }
      @Nullable Object[] values = new Object[types.size()];
      for (int index = 0; index < values.length; index++) {
        values[index] = read(index + 1, types.get(index));
      }
      return shape.row(values);
    } catch (SQLException failure) {
      throw dialect.translate(failure);
    }
  }

  private @Nullable Object read(int index, Optional<ColumnType> type) throws SQLException {
    try {
      return type.isPresent()
          ? dialect.codec().read(result, index, type.get())
          : result.getObject(index);
    } catch (SQLDataException otherType) {
      // SQL is how such a value gets found and mended, so it is shown as it is.
      return dialect.codec().readAsStored(result, index);
    }
  }
}
