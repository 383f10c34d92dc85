package dev.granary.split.internal.session;

import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.GranaryException;
import dev.granary.internal.check.Keys;
import dev.granary.query.Filter;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.split.Placement;
import dev.granary.split.internal.catalog.Place;
import dev.granary.split.internal.catalog.SplitTable;
import dev.granary.split.internal.integrity.ViolationDiagnosis;
import dev.granary.sql.internal.jdbc.Batches;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.ValueCodec;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Inserts rows into the mutable file, and finds out which rule a refused row broke. */
final class RowWriter {
  /** An insert that is prepared for some rows of one shape. */
  private record Insert(
      SplitTable table,
      Row.Shape shape,
      int rows,
      OnExisting onExisting,
      String sql,
      List<ColumnType> types) {}

  private final SqlConnection connection;
  private final ValueCodec codec;
  private @Nullable Insert last;

  RowWriter(SqlConnection connection) {
    this.connection = connection;
    this.codec = connection.dialect().codec();
  }

  Key one(SplitTable table, Row row, OnExisting onExisting) {
    Table definition = table.definition();
    try {
      if (hasKey(definition, row)) {
        insert(table, List.of(row), onExisting);
        return definition.keyOf(row);
      }
      return insertReturningKey(table, row, onExisting);
    } catch (ConstraintViolationException raw) {
      throw String.valueOf(raw.getMessage()).startsWith("CHECK")
          ? raw
          : firstBroken(table, row, onExisting).orElse(raw);
    }
  }

  /** Writes many rows with each statement. {@code explain} words what this class cannot. */
  void all(
      SplitTable table,
      Iterator<Row> rows,
      OnExisting onExisting,
      Function<ConstraintViolationException, GranaryException> explain) {
    Batches.forEach(
        rows,
        (batch, before) -> {
          if (batch.size() == Batches.size(batch.get(0).shape())
              && tryTogether(table, batch, onExisting, explain)) {
            return;
          }
          long position = before;
          for (Row row : batch) {
            position++;
            try {
              one(table, row, onExisting);
            } catch (ConstraintViolationException raw) {
              GranaryException failure = explain.apply(raw);
              throw failure instanceof ConstraintViolationException violation
                  ? violation.atPosition(position)
                  : failure;
            }
          }
        });
  }

  /** A refused statement is undone whole, so its rows can be tried again one by one. */
  private boolean tryTogether(
      SplitTable table,
      List<Row> batch,
      OnExisting onExisting,
      Function<ConstraintViolationException, GranaryException> explain) {
    try {
      insert(table, batch, onExisting);
      return true;
    } catch (ConstraintViolationException refused) {
      if (wasRolledBack()) {
        throw explain.apply(refused);
      }
      return false;
    }
  }

  /** A user's trigger can end the transaction, after which each row would commit by itself. */
  private boolean wasRolledBack() {
    try {
      connection.executeOnce("BEGIN");
      return true;
    } catch (BadInputException stillOpen) {
      return false;
    }
  }

  private void insert(SplitTable table, List<Row> rows, OnExisting onExisting) {
    Insert insert = prepare(table, rows.get(0).shape(), rows.size(), onExisting);
    connection.run(
        insert.sql(),
        statement -> {
          bind(statement, insert, rows);
          long changed = statement.executeLargeUpdate();
          statement.clearParameters();
          return changed;
        });
  }

  private Key insertReturningKey(SplitTable table, Row row, OnExisting onExisting) {
    Table definition = table.definition();
    List<String> key = definition.keyColumns();
    Insert insert = prepare(table, row.shape(), 1, onExisting);
    return connection.run(
        insert.sql() + " RETURNING " + Sql.quote(key),
        statement -> {
          bind(statement, insert, List.of(row));
          try (ResultSet result = statement.executeQuery()) {
            if (!result.next()) {
              throw Violations.key(table.name(), key);
            }
            @Nullable Object[] values = new Object[key.size()];
            for (int index = 0; index < values.length; index++) {
              values[index] =
                  codec.read(result, index + 1, definition.column(key.get(index)).type());
            }
            return Key.of(values);
          }
        });
  }

  private void bind(PreparedStatement statement, Insert insert, List<Row> rows)
      throws SQLException {
    ColumnType[] types = insert.types().toArray(ColumnType[]::new);
    int parameter = 0;
    for (Row row : rows) {
      for (int index = 0; index < types.length; index++) {
        codec.bind(statement, ++parameter, types[index], row.get(index));
      }
    }
  }

  private Insert prepare(SplitTable table, Row.Shape shape, int rows, OnExisting onExisting) {
    Insert insert = last;
    if (insert == null
        || !insert.table().equals(table)
        || !insert.shape().equals(shape)
        || insert.rows() != rows
        || insert.onExisting() != onExisting) {
      String sql =
          "INSERT "
              + table.statements(Place.MUTABLE).into(shape, rows, onExisting == OnExisting.UPDATE);
      List<ColumnType> types =
          shape.columns().stream().map(name -> table.definition().column(name).type()).toList();
      insert = new Insert(table, shape, rows, onExisting, sql, types);
      last = insert;
    }
    return insert;
  }

  /** SQLite reports whichever rule it met first, and the API has an order. */
  private Optional<GranaryException> firstBroken(SplitTable table, Row row, OnExisting onExisting) {
    Table definition = table.definition();
    List<String> key = definition.keyColumns();
    Filter others = Filter.all();
    if (hasKey(definition, row)) {
      Filter sameKey = Keys.matching(key, definition.keyOf(row));
      if (onExisting == OnExisting.FAIL && exists(table, table.whole(), sameKey)) {
        return Optional.of(Violations.key(table.name(), key).withValues(definition.keyOf(row)));
      }
      if (table.placement() == Placement.MIXED && exists(table, Place.RELEASE, sameKey)) {
        return Optional.of(ViolationDiagnosis.shippedRow(table));
      }
      others = Filter.not(sameKey);
    }
    for (Index index : definition.indexes()) {
      List<String> columns = index.columns();
      if (index.identifiesRows() && row.hasValues(columns)) {
        Key values = Key.of(columns.stream().map(row::get).toArray());
        if (exists(table, table.whole(), Filter.and(Keys.matching(columns, values), others))) {
          return Optional.of(Violations.unique(table.name(), columns).withValues(values));
        }
      }
    }
    return Optional.empty();
  }

  private boolean exists(SplitTable table, Place place, Filter filter) {
    return connection.number(table.statements(place).any(filter)) > 0;
  }

  private static boolean hasKey(Table table, Row row) {
    return row.hasValues(table.keyColumns());
  }
}
