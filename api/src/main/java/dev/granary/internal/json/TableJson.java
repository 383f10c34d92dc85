package dev.granary.internal.json;

import com.google.common.collect.Maps;
import dev.granary.schema.Check;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Default;
import dev.granary.schema.Index;
import dev.granary.schema.NativeOrder;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * A table's definition as a JSON object, for backends that store it themselves. This is a stored
 * format.
 */
public final class TableJson {
  private TableJson() {}

  /**
   * An object for {@link Json#of}. Version 0.1 wrote no member about checks, defaults or what a
   * deletion does.
   */
  public static Map<String, Object> write(Table table) {
    return Map.of(
        "name",
        table.name(),
        "columns",
        table.columns().stream().map(TableJson::write).toList(),
        "key",
        table.keyColumns(),
        "indexes",
        table.indexes().stream().map(TableJson::write).toList(),
        "references",
        table.references().stream().map(TableJson::write).toList(),
        "checks",
        table.checks().stream().map(TableJson::write).toList(),
        "description",
        table.description(),
        "annotations",
        texts(table.annotations()));
  }

  static Map<String, Object> write(Index index) {
    return Map.of(
        "columns",
        index.columns(),
        "unique",
        index.unique(),
        "filter",
        FilterJson.write(index.filter()),
        "ignoresCase",
        index.ignoresCase());
  }

  static Map<String, Object> write(Reference reference) {
    return Map.of(
        "columns",
        reference.columns(),
        "target",
        reference.target(),
        "targetColumns",
        reference.targetColumns(),
        "onDelete",
        reference.onDelete().name());
  }

  static Map<String, Object> write(Check check) {
    return Map.of("name", check.name(), "filter", FilterJson.write(check.filter()));
  }

  static Map<String, Object> write(Default value) {
    return Map.of(
        "kind", value.kind().name(), "constant", value.constant().map(FilterJson::text).orElse(""));
  }

  public static Table read(StoredObject json) {
    Table bare =
        Table.of(
                json.text("name"), json.objects("columns").stream().map(TableJson::column).toList())
            .key(json.texts("key"));
    Table table =
        bare.withIndexes(json.objects("indexes").stream().map(index -> index(bare, index)).toList())
            .withReferences(json.objects("references").stream().map(TableJson::reference).toList())
            .withChecks(
                !json.has("checks")
                    ? List.of()
                    : json.objects("checks").stream()
                        .map(
                            check ->
                                new Check(
                                    check.text("name"),
                                    FilterJson.read(bare, check.object("filter"))))
                        .toList())
            .describedAs(json.text("description"));
    StoredObject annotations = json.object("annotations");
    for (String name : annotations.names()) {
      table = table.annotate(name, Json.parse(annotations.text(name)));
    }
    return table;
  }

  private static Index index(Table table, StoredObject json) {
    return json.has("filter")
        ? new Index(
            json.texts("columns"),
            json.flag("unique"),
            FilterJson.read(table, json.object("filter")),
            json.flag("ignoresCase"))
        : new Index(json.texts("columns"), json.flag("unique"));
  }

  private static Reference reference(StoredObject json) {
    Reference reference =
        Reference.of(json.texts("columns"), json.text("target"), json.texts("targetColumns"));
    return json.has("onDelete")
        ? reference.onDelete(Reference.OnDelete.valueOf(json.text("onDelete")))
        : reference;
  }

  private static Object defaultValue(ColumnType type, StoredObject json) {
    return switch (Default.Kind.valueOf(json.text("kind"))) {
      case CONSTANT -> type.parse(json.text("constant"));
      case NOW -> Default.NOW;
      case NEW_UUID -> Default.NEW_UUID;
    };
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
    column
        .nativeOrder()
        .ifPresent(
            order ->
                members.put("nativeOrder", Map.of("type", order.type(), "labels", order.labels())));
    column.defaultValue().ifPresent(value -> members.put("default", write(value)));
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
    if (json.has("nativeOrder")) {
      StoredObject order = json.object("nativeOrder");
      column = column.withNativeOrder(new NativeOrder(order.text("type"), order.texts("labels")));
    }
    column =
        json.has("default")
            ? column.withDefault(defaultValue(column.type(), json.object("default")))
            : column;
    column = json.flag("required") ? column.required() : column;
    return json.flag("generated") ? column.generated() : column;
  }

  /** As text, an annotation may nest as deep as any other JSON value. */
  private static Map<String, String> texts(Map<String, Json> annotations) {
    return Maps.transformValues(annotations, Json::text);
  }
}
