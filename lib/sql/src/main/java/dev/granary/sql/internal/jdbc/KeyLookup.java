package dev.granary.sql.internal.jdbc;

import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.statement.Statements;
import dev.granary.sql.internal.statement.ValueCodec;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Optional;

/** A table's get by key, with all that doesn't depend on the key worked out once. Thread-safe. */
public final class KeyLookup {
  private final String sql;
  private final ColumnType[] keyTypes;
  private final RowReader reader;

  public KeyLookup(Table table, Statements statements) {
    this.sql = statements.get();
    this.keyTypes =
        table.keyColumns().stream()
            .map(name -> table.column(name).type())
            .toArray(ColumnType[]::new);
    this.reader = RowReader.of(table, table.shape());
  }

  /** Looks at a result before its row is read, and throws if it is not as expected. */
  @FunctionalInterface
  public interface Check {
    void accept(ResultSet result) throws SQLException;
  }

  public Optional<Row> get(SqlConnection connection, Key key) {
    return get(connection, sql, key, result -> {});
  }

  /** Runs another statement that has the same parameters and columns. */
  public Optional<Row> get(SqlConnection connection, String text, Key key, Check check) {
    ValueCodec codec = connection.dialect().codec();
    return connection.run(
        text,
        statement -> {
          for (int index = 0; index < keyTypes.length; index++) {
            codec.bind(statement, index + 1, keyTypes[index], key.get(index));
          }
          try (ResultSet result = statement.executeQuery()) {
            check.accept(result);
            return result.next() ? Optional.of(reader.read(result, codec)) : Optional.empty();
          }
        });
  }
}
