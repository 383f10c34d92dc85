package dev.granary.rpc.internal.method;

import static dev.granary.rpc.internal.method.Method.named;
import static dev.granary.rpc.internal.method.Params.DATABASE;
import static dev.granary.rpc.internal.method.Params.TABLE;
import static dev.granary.rpc.internal.protocol.Param.required;

import com.fasterxml.jackson.databind.JsonNode;
import dev.granary.rpc.internal.function.Functions;
import dev.granary.rpc.internal.protocol.Param;
import java.util.List;
import java.util.function.Function;

/** {@code columns.*}. Each change returns all the table's columns. */
final class ColumnMethods {
  private static final Param COLUMN = required("column", "ColumnRef", "");

  private ColumnMethods() {}

  static List<Method> all() {
    return List.of(
        named("columns.list", "Lists the columns that the caller has a right on.")
            .takes(DATABASE, TABLE)
            .gives("Column[]")
            .by(call -> TableMethods.get(call).get("columns")),
        named("columns.add", "Adds columns, and returns all.")
            .takes(DATABASE, TABLE, required("columns", "ColumnDefinition[]", ""))
            .gives("Column[]")
            .by(
                call ->
                    changed(
                        call,
                        functions -> functions.addColumns(call.tableJson(), call.json("columns")))),
        named("columns.patch", "Changes a column, and returns all.")
            .takes(DATABASE, TABLE, COLUMN, required("patch", "ColumnPatch", ""))
            .gives("Column[]")
            .by(
                call ->
                    changed(
                        call,
                        functions ->
                            functions.patchColumn(
                                call.tableJson(), call.json("column"), call.json("patch")))),
        named("columns.delete", "Drops columns, and returns the rest.")
            .takes(DATABASE, TABLE, required("columns", "ColumnRef[]", ""))
            .gives("Column[]")
            .by(
                call ->
                    changed(
                        call,
                        functions ->
                            functions.deleteColumns(call.tableJson(), call.json("columns")))),
        named("columns.metadata.set", "Replaces a column's display options. For the table's owner.")
            .takes(
                DATABASE, TABLE, COLUMN, required("display_options", "object|null", "Any object."))
            .gives("Column")
            .by(ColumnMethods::setMetadata));
  }

  private static JsonNode changed(Call call, Function<Functions, String> change) {
    return call.merged(call.write(change)).get("columns");
  }

  private static JsonNode setMetadata(Call call) {
    TableMethods.checkSize(call.get("display_options"));
    JsonNode table =
        call.write(functions -> functions.pinOwnTable(call.tableJson(), null)).get("table");
    JsonNode column = TableMethods.column(table, call.get("column"));
    call.anchors()
        .pin(
            table,
            anchor ->
                anchor.setDisplayOptions(column.path("id").asLong(), call.get("display_options")));
    call.merged(table);
    return column;
  }
}
