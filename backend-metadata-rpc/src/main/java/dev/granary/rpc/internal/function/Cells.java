package dev.granary.rpc.internal.function;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.internal.check.Filters;
import dev.granary.query.Filter;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * Rows and filters as the JSON that the library's functions take. Each value is its text form, so
 * none is rounded on the way.
 */
public final class Cells {
  private Cells() {}

  public static ArrayNode names(List<String> columns) {
    ArrayNode names = Nodes.array();
    columns.forEach(column -> names.add(PostgresTypes.physical(column)));
    return names;
  }

  public static ArrayNode values(Table table, Row row) {
    ArrayNode values = Nodes.array();
    for (int index = 0; index < row.columns().size(); index++) {
      values.add(text(table, row.columns().get(index), row.get(index)));
    }
    return values;
  }

  public static String rows(Table table, Iterator<Row> rows) {
    StringJoiner all = new StringJoiner(",", "[", "]");
    rows.forEachRemaining(row -> all.add(values(table, row).toString()));
    return all.toString();
  }

  public static ObjectNode changes(Table table, Row changes) {
    ObjectNode members = Nodes.object();
    changes
        .asMap()
        .forEach(
            (column, value) ->
                members.put(PostgresTypes.physical(column), text(table, column, value)));
    return members;
  }

  public static JsonNode filter(Table table, Filter filter) {
    if (filter instanceof Filter.And and) {
      return all(table, "and", and.filters());
    }
    if (filter instanceof Filter.Or or) {
      return all(table, "or", or.filters());
    }
    if (filter instanceof Filter.Not not) {
      return Nodes.object().set("not", filter(table, not.filter()));
    }
    String column = Filters.column(filter);
    ObjectNode leaf = Nodes.object().put("column", PostgresTypes.physical(column));
    if (filter instanceof Filter.Compare compare) {
      return leaf.put("op", operator(compare.operator()))
          .put("value", text(table, column, compare.value()));
    }
    if (filter instanceof Filter.In in) {
      ArrayNode values = leaf.put("op", "in").putArray("value");
      in.values().forEach(value -> values.add(text(table, column, value)));
      return leaf;
    }
    return leaf.put("op", "is_null");
  }

  /** A column as {@code add_table} and {@code add_columns} take it. */
  public static ObjectNode definition(Column column) {
    ObjectNode definition =
        Nodes.object()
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

  private static JsonNode all(Table table, String operator, List<Filter> filters) {
    ObjectNode node = Nodes.object();
    ArrayNode parts = node.putArray(operator);
    filters.forEach(part -> parts.add(filter(table, part)));
    return node;
  }

  private static String operator(Filter.Operator operator) {
    return switch (operator) {
      case EQUAL -> "eq";
      case LESS -> "lt";
      case LESS_OR_EQUAL -> "le";
      case GREATER -> "gt";
      case GREATER_OR_EQUAL -> "ge";
      case STARTS_WITH -> "starts_with";
      case ENDS_WITH -> "ends_with";
      case CONTAINS -> "contains";
    };
  }

  private static @Nullable String text(Table table, String column, @Nullable Object value) {
    return value == null ? null : table.column(column).type().format(value);
  }
}
