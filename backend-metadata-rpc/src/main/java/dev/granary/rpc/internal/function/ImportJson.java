package dev.granary.rpc.internal.function;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.value.Row;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Rows and columns as the JSON that the import function takes. Each value is its text form, so none
 * is rounded on the way.
 */
public final class ImportJson {
  private ImportJson() {}

  public static ArrayNode names(List<String> columns) {
    ArrayNode names = JsonNodes.array();
    columns.forEach(column -> names.add(PostgresTypes.physical(column)));
    return names;
  }

  public static ArrayNode values(Table table, Row row) {
    ArrayNode values = JsonNodes.array();
    for (int index = 0; index < row.columns().size(); index++) {
      values.add(text(table, row.columns().get(index), row.get(index)));
    }
    return values;
  }

  /** A column as {@code add_table} and {@code add_columns} take it. */
  public static ObjectNode definition(Column column) {
    ObjectNode definition =
        JsonNodes.object()
            .put("name", PostgresTypes.physical(column.name()))
            .put("nullable", !column.isRequired());
    if (column.type() == ColumnType.TEXT) {
      definition.put("type", "text").put("collation_name", "C");
    } else {
      definition.put("type", PostgresTypes.declared(column.type()));
    }
    return column.isGenerated()
        ? definition.put("generate", column.type() == ColumnType.UUID ? "uuid" : "identity")
        : definition;
  }

  private static @Nullable String text(Table table, String column, @Nullable Object value) {
    return value == null ? null : table.column(column).type().format(value);
  }
}
