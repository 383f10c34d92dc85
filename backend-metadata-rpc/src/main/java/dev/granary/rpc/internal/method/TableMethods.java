package dev.granary.rpc.internal.method;

import static dev.granary.internal.Names.quote;
import static dev.granary.rpc.internal.method.Method.named;
import static dev.granary.rpc.internal.method.Params.CASCADE;
import static dev.granary.rpc.internal.method.Params.DATABASE;
import static dev.granary.rpc.internal.method.Params.DESCRIPTION;
import static dev.granary.rpc.internal.method.Params.NAME;
import static dev.granary.rpc.internal.method.Params.SCHEMA;
import static dev.granary.rpc.internal.method.Params.TABLE;
import static dev.granary.rpc.internal.protocol.Param.optional;
import static dev.granary.rpc.internal.protocol.Param.required;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.NotFoundException;
import dev.granary.internal.Names;
import dev.granary.rpc.internal.service.Anchors;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;

/** {@code tables.*} but for imports, and the two listings. */
final class TableMethods {
  private static final Map<String, Predicate<JsonNode>> METADATA =
      Map.of(
          Anchors.IMPORT_VERIFIED,
          JsonNode::isBoolean,
          Anchors.IS_TEMP,
          JsonNode::isBoolean,
          Anchors.IMPORT_TARGET,
          value -> true,
          Anchors.DATA_FILES,
          JsonNode::isArray,
          Anchors.COLUMN_ORDER,
          JsonNode::isArray);
  private static final int LONGEST_METADATA = 64 << 10;

  private TableMethods() {}

  static List<Method> all() {
    Function<Call, JsonNode> list =
        call -> call.merged(call.read(functions -> functions.getTables(call.json("schema"))));
    return List.of(
        named(
                "get_schema_table_details",
                "Describes every table and view of a schema that the caller has a right on, with"
                    + " its columns and metadata.")
            .takes(DATABASE, SCHEMA)
            .gives("Table[]")
            .by(
                call ->
                    call.merged(
                        call.read(
                            functions -> functions.getSchemaTableDetails(call.json("schema"))))),
        named("get_tables", "Lists the same tables in the short form.")
            .takes(DATABASE, SCHEMA)
            .gives("Table[]")
            .by(list),
        named("tables.list", "The same as `get_tables`.")
            .takes(DATABASE, SCHEMA)
            .gives("Table[]")
            .by(list),
        named("tables.get", "Describes one table.")
            .takes(DATABASE, TABLE)
            .gives("Table")
            .by(TableMethods::get),
        named("tables.add", "Makes a table.")
            .takes(
                DATABASE,
                SCHEMA,
                NAME,
                optional("columns", "ColumnDefinition[]", "By default a generated key, `id`."),
                optional("constraints", "ConstraintDefinition[]", ""),
                DESCRIPTION)
            .gives("Table")
            .by(
                call ->
                    call.merged(
                        call.write(
                            functions ->
                                functions.addTable(
                                    call.json("schema"),
                                    call.text("name"),
                                    call.jsonOrNull("columns"),
                                    call.jsonOrNull("constraints"),
                                    call.textOrNull("description"))))),
        named("tables.patch", "Renames or describes a table.")
            .takes(DATABASE, TABLE, required("patch", "Patch", ""))
            .gives("Table")
            .by(
                call ->
                    call.merged(
                        call.write(
                            functions ->
                                functions.patchTable(call.tableJson(), call.json("patch"))))),
        named("tables.delete", "Drops a table or view, with its metadata and links.")
            .takes(DATABASE, TABLE, CASCADE)
            .does(TableMethods::delete),
        named("tables.metadata.set", "Sets a table's metadata. For its owner.")
            .takes(DATABASE, TABLE, required("metadata", "TableMetadata", ""))
            .gives("Table")
            .by(TableMethods::setMetadata));
  }

  private static void delete(Call call) {
    JsonNode dropped =
        call.write(functions -> functions.deleteTable(call.tableJson(), call.flag("cascade")));
    call.anchors().forget(dropped.path("epoch").asText(), dropped.path("oid").asLong());
  }

  static JsonNode get(Call call) {
    return call.merged(call.read(functions -> functions.getTable(call.tableJson())));
  }

  /** A column of a description, by id or name. */
  static JsonNode column(JsonNode table, JsonNode wanted) {
    return table
        .path("columns")
        .valueStream()
        .filter(
            column ->
                wanted.isIntegralNumber()
                    ? column.path("id").asLong() == wanted.asLong()
                    : column.path("name").equals(wanted))
        .findFirst()
        .orElseThrow(
            () ->
                new NotFoundException(
                    "The table %s has no column %s."
                        .formatted(quote(table.path("name").asText()), quote(wanted.asText()))));
  }

  static void checkSize(JsonNode metadata) {
    if (metadata.toString().length() > LONGEST_METADATA) {
      throw new LimitExceededException(
          "Metadata can have at most %s characters.".formatted(LONGEST_METADATA));
    }
  }

  private static JsonNode setMetadata(Call call) {
    ObjectNode given = call.get("metadata").deepCopy();
    checkSize(given);
    given.forEachEntry(
        (name, value) -> {
          Predicate<JsonNode> fits = METADATA.get(name);
          if (fits == null) {
            throw new BadInputException(
                "A table has no metadata %s. %s"
                    .formatted(quote(name), Names.suggest(name, METADATA.keySet())));
          }
          if (!value.isNull() && !fits.test(value)) {
            throw new BadInputException(
                "The metadata %s has the wrong JSON type. See TableMetadata."
                    .formatted(quote(name)));
          }
        });
    String target =
        given.hasNonNull(Anchors.IMPORT_TARGET)
            ? given.get(Anchors.IMPORT_TARGET).toString()
            : null;
    JsonNode pinned = call.write(functions -> functions.pinOwnTable(call.tableJson(), target));
    JsonNode table = pinned.get("table");
    if (target != null) {
      given.put(Anchors.IMPORT_TARGET, call.anchors().pin(pinned.get("other")).id());
    }
    JsonNode order = given.path(Anchors.COLUMN_ORDER);
    call.anchors()
        .pin(
            table,
            anchor -> {
              if (order.isArray()) {
                ArrayNode keys = given.putArray(Anchors.COLUMN_ORDER);
                order
                    .valueStream()
                    .mapToLong(wanted -> anchor.keyOf(column(table, wanted).path("id").asLong()))
                    .distinct()
                    .forEach(keys::add);
              }
              anchor.metadata().setAll(given);
            });
    return call.merged(table);
  }
}
