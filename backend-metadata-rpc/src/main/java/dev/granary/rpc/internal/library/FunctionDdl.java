package dev.granary.rpc.internal.library;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.rpc.internal.function.Cells;
import dev.granary.rpc.internal.function.Functions;
import dev.granary.rpc.internal.function.LibraryFunctions;
import dev.granary.rpc.internal.function.Nodes;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.postgres.table.Ddl;
import dev.granary.sql.internal.postgres.table.Relation;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** Schema changes through the functions that the service's methods call. */
final class FunctionDdl implements Ddl {
  private final Functions functions;
  private final LibraryFunctions library;
  private final String schema;
  private final HeldTables parsed;

  FunctionDdl(SqlConnection connection, String schema, HeldTables parsed) {
    this.functions = Functions.MAPPERS.on(connection);
    this.library = LibraryFunctions.MAPPERS.on(connection);
    this.schema = schema;
    this.parsed = parsed;
  }

  @Override
  public void createTable(Table table) {
    ArrayNode columns = Nodes.array();
    table.columns().forEach(column -> columns.add(define(column)));
    functions.addTable(
        Nodes.of(schema).toString(),
        table.name(),
        columns.toString(),
        list(constraint("primary_key", KEY, table.keyColumns())),
        null);
  }

  @Override
  public void dropTables(List<String> tables) {
    library.deleteTables(tables.stream().map(this::table).collect(joining(",", "[", "]")));
  }

  @Override
  public void addColumn(String table, Column column, @Nullable Object fill) {
    functions.addColumns(
        table(table),
        list(define(column).put("fill", fill == null ? null : column.type().format(fill))));
  }

  @Override
  public void dropColumn(String table, String column) {
    functions.deleteColumns(table(table), Cells.names(List.of(column)).toString());
  }

  @Override
  public void renameColumn(String table, String from, String to) {
    functions.patchColumn(
        table(table),
        Nodes.of(PostgresTypes.physical(from)).toString(),
        Nodes.object().put("name", PostgresTypes.physical(to)).toString());
  }

  @Override
  public void addIndex(String table, Index index, String prefix) {
    functions.addConstraints(
        table(table),
        list(constraint(index.unique() ? "unique_index" : "index", prefix, index.columns())));
  }

  @Override
  public void dropIndex(String table, String index) {
    dropConstraint(table, index);
  }

  @Override
  public void addReference(String table, Reference reference) {
    functions.addConstraints(
        table(table),
        list(
            constraint("foreign_key", FOREIGN_KEY, reference.columns())
                .put("deferred", true)
                .put("referent_table", reference.target())
                .set("referent_columns", Cells.names(reference.targetColumns()))));
  }

  @Override
  public void dropConstraint(String table, String constraint) {
    functions.deleteConstraint(table(table), Nodes.of(constraint).toString());
  }

  @Override
  public void comment(String table, @Nullable String column, @Nullable String text) {
    library.commentOn(table(table), column == null ? null : PostgresTypes.physical(column), text);
  }

  @Override
  public Relation relation(String table) {
    return parsed.parse(library.definitions(schema, table).get(0)).relation();
  }

  private String table(String name) {
    return Nodes.table(Nodes.of(schema), name).toString();
  }

  private static ObjectNode define(Column column) {
    ObjectNode definition = Cells.definition(column);
    return column.isGenerated() && column.type() == ColumnType.LONG
        ? definition.put("sequence_name", fresh(SEQUENCE))
        : definition;
  }

  private static ObjectNode constraint(String type, String prefix, List<String> columns) {
    return Nodes.object()
        .put("type", type)
        .put("name", fresh(prefix))
        .set("columns", Cells.names(columns));
  }

  /** PostgreSQL's own names, such as {@code book_pkey}, would be lost to later tables. */
  private static String fresh(String prefix) {
    return prefix + HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
  }

  private static String list(JsonNode item) {
    return "[" + item + "]";
  }
}
