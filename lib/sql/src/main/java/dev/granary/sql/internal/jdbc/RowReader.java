package dev.granary.sql.internal.jdbc;

import static dev.granary.internal.Names.quote;

import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.sql.internal.statement.ValueCodec;
import dev.granary.value.Row;
import java.sql.ResultSet;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes a row of a result's current line. */
public final class RowReader {
  private final String table;
  private final List<String> key;
  private final Row.Shape shape;
  private final ColumnType[] types;

  private final boolean lenient;
  private final UnaryOperator<Row> decoding;

  private RowReader(String table, Row.Shape shape, Stream<ColumnType> types) {
    this(table, List.of(), shape, types, false, UnaryOperator.identity());
  }

  private RowReader(
      String table,
      List<String> key,
      Row.Shape shape,
      Stream<ColumnType> types,
      boolean lenient,
      UnaryOperator<Row> decoding) {
    this.key = key;
    this.decoding = decoding;
    this.lenient = lenient;
    this.table = table;
    this.shape = shape;
    this.types = types.toArray(ColumnType[]::new);
  }

  public static RowReader of(Table table, Row.Shape shape) {
    return new RowReader(
        table.name(),
        table.keyColumns(),
        shape,
        shape.columns().stream().map(name -> table.column(name).type()),
        false,
        UnaryOperator.identity());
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

  /** Reads a number of columns, by position, as text. */
  public static RowReader ofTexts(int columns) {
    return ofTypes(Collections.nCopies(columns, ColumnType.TEXT));
  }

  /** Reads columns of these types, by position. */
  public static RowReader ofTypes(List<ColumnType> types) {
    return new RowReader(
        "",
        Row.Shape.of(IntStream.range(0, types.size()).mapToObj(Integer::toString).toList()),
        types.stream());
  }

  /** A reader that gives a value which is none of its column's type as it is stored. */
  public RowReader lenient() {
    return new RowReader(table, key, shape, Arrays.stream(types), true, decoding);
  }

  /** A reader that makes another row of each that it reads. */
  public RowReader decodedBy(UnaryOperator<Row> decoder) {
    return new RowReader(table, key, shape, Arrays.stream(types), lenient, decoder);
  }

  /** Whether no value can be long. */
  boolean hasBoundedRows() {
    return Arrays.stream(types)
        .noneMatch(
            type -> type == ColumnType.TEXT || type == ColumnType.BYTES || type == ColumnType.JSON);
  }

  Row read(ResultSet result, ValueCodec codec) throws SQLException {
    @Nullable Object[] values = new Object[types.length];
    for (int index = 0; index < values.length; index++) {
      try {
        values[index] = codec.read(result, index + 1, types[index]);
      } catch (SQLDataException wrong) {
        if (lenient) {
          values[index] = codec.readAsStored(result, index + 1);
          continue;
        }
        throw codec.unreadable(place(result, index), types[index]);
      }
    }
    return decoding.apply(shape.row(values));
  }

  /** Names a cell of the current line, with its row's key if that was selected. */
  private String place(ResultSet result, int index) throws SQLException {
    String column =
        "Column %s of table %s".formatted(quote(shape.columns().get(index)), quote(table));
    if (key.isEmpty() || !shape.columns().containsAll(key)) {
      return column;
    }
    List<String> values = new ArrayList<>();
    for (String part : key) {
      values.add(String.valueOf(result.getString(shape.indexOf(part) + 1)));
    }
    return column + ", in the row with the key " + quote(values) + ",";
  }
}
