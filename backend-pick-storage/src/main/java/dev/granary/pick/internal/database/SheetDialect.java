package dev.granary.pick.internal.database;

import static java.util.stream.Collectors.joining;

import dev.granary.pick.internal.type.ItemType;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.statement.Sql;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/**
 * PostgreSQL, with a type's columns as expressions on its sheets. Indexes have the same
 * expressions.
 */
public final class SheetDialect extends PostgresDialect {
  private final ItemType type;

  public SheetDialect(ItemType type) {
    super(refusal -> Optional.empty());
    this.type = type;
  }

  @Override
  public String cell(String alias, String name) {
    return value(alias + ".properties", name);
  }

  /** A column's value in any JSONB expression. */
  public String value(String sheet, String column) {
    String field = Sql.literal(type.field(column));
    String text = "(" + sheet + " ->> " + field + ")";
    ColumnType columnType = type.table().column(column).type();
    return switch (columnType) {
      case TEXT -> "(" + text + " COLLATE \"C\")";
      case DATE -> "(_granary.as_date" + text + ")";
      case TIMESTAMP -> "(_granary.as_timestamp" + text + ")";
      case BYTES -> "(decode(" + text + ", 'base64'))";
      case JSON -> "(" + sheet + " -> " + field + ")";
      case LONG, DOUBLE, DECIMAL, BOOLEAN, UUID ->
          "(" + text + "::" + PostgresTypes.declared(columnType) + ")";
    };
  }

  /** Some columns as a list of values. */
  public String cells(String sheet, List<String> columns) {
    return columns.stream().map(column -> value(sheet, column)).collect(joining(", "));
  }

  @Override
  public String comparable(Column column, String cell) {
    return cell;
  }
}
