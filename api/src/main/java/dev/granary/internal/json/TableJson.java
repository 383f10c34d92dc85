package dev.granary.internal.json;

import com.google.common.collect.Maps;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import java.util.HashMap;
import java.util.Map;

/**
 * A table's definition as a JSON object, for backends that store it themselves. This is a stored
 * format.
 */
public final class TableJson {
  private TableJson() {}

  /** An object for {@link Json#of}. */
  public static Map<String, Object> write(Table table) {
    return Map.of(
        "name", table.name(),
        "columns", table.columns().stream().map(TableJson::write).toList(),
        "key", table.keyColumns(),
        "indexes",
            table.indexes().stream()
                .map(index -> Map.of("columns", index.columns(), "unique", index.unique()))
                .toList(),
        "references",
            table.references().stream()
                .map(
                    reference ->
                        Map.of(
                            "columns",
                            reference.columns(),
                            "target",
                            reference.target(),
                            "targetColumns",
                            reference.targetColumns()))
                .toList(),
        "description", table.description(),
        "annotations", texts(table.annotations()));
  }

  public static Table read(StoredObject json) {
    Table table =
        Table.of(
                json.text("name"), json.objects("columns").stream().map(TableJson::column).toList())
            .key(json.texts("key"))
            .withIndexes(
                json.objects("indexes").stream()
                    .map(index -> new Index(index.texts("columns"), index.flag("unique")))
                    .toList())
            .withReferences(
                json.objects("references").stream()
                    .map(
                        reference ->
                            Reference.of(
                                reference.texts("columns"),
                                reference.text("target"),
                                reference.texts("targetColumns")))
                    .toList())
            .describedAs(json.text("description"));
    StoredObject annotations = json.object("annotations");
    for (String name : annotations.names()) {
      table = table.annotate(name, Json.parse(annotations.text(name)));
    }
    return table;
  }

  public static Map<String, Object> write(Column column) {
    Map<String, Object> members =
        new HashMap<>(
            Map.of(
                "name",
                column.name(),
                "type",
                column.type().name(),
                "required",
                column.isRequired(),
                "generated",
                column.isGenerated(),
                "description",
                column.description(),
                "annotations",
                texts(column.annotations())));
    column.nativeType().ifPresent(type -> members.put("nativeType", type));
    return members;
  }

  public static Column column(StoredObject json) {
    Column column =
        Column.of(json.text("name"), ColumnType.valueOf(json.text("type")))
            .describedAs(json.text("description"));
    StoredObject annotations = json.object("annotations");
    for (String name : annotations.names()) {
      column = column.annotate(name, Json.parse(annotations.text(name)));
    }
    column = json.has("nativeType") ? column.withNativeType(json.text("nativeType")) : column;
    column = json.flag("required") ? column.required() : column;
    return json.flag("generated") ? column.generated() : column;
  }

  /** As text, an annotation may nest as deep as any other JSON value. */
  private static Map<String, String> texts(Map<String, Json> annotations) {
    return Maps.transformValues(annotations, Json::text);
  }
}
