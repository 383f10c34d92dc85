package dev.granary.sql.internal.jdbc;

import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.statement.Statements;
import dev.granary.sql.internal.statement.ValueCodec;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.sql.ResultSet;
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

  public Optional<Row> get(SqlConnection connection, Key key) {
    ValueCodec codec = connection.dialect().codec();
    return connection.run(
        sql,
        statement -> {
          for (int index = 0; index < keyTypes.length; index++) {
            codec.bind(statement, index + 1, keyTypes[index], key.get(index));
          }
          try (ResultSet result = statement.executeQuery()) {
            return result.next() ? Optional.of(reader.read(result, codec)) : Optional.empty();
          }
        });
  }
}
