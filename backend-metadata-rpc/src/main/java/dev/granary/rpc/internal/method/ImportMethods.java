package dev.granary.rpc.internal.method;

import static dev.granary.rpc.internal.method.Method.named;
import static dev.granary.rpc.internal.method.Params.DATABASE;
import static dev.granary.rpc.internal.method.Params.NAME;
import static dev.granary.rpc.internal.method.Params.SCHEMA;
import static dev.granary.rpc.internal.method.Params.TABLE;
import static dev.granary.rpc.internal.protocol.Param.optional;
import static dev.granary.rpc.internal.protocol.Param.required;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.base.CharMatcher;
import com.google.common.collect.Iterators;
import com.google.common.collect.PeekingIterator;
import com.google.common.hash.Hashing;
import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.files.internal.load.Import;
import dev.granary.files.internal.load.TypeSuggestion;
import dev.granary.files.internal.read.ImportInput;
import dev.granary.rpc.internal.function.ImportJson;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.protocol.Param;
import dev.granary.rpc.internal.service.Anchor;
import dev.granary.rpc.internal.service.Anchors;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.value.Row;
import java.io.ByteArrayInputStream;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** {@code tables.import} and its second step. */
final class ImportMethods {
  private static final List<Param> PLACE =
      List.of(
          DATABASE,
          SCHEMA,
          NAME,
          required("file", "DataFile", ""),
          optional(
              "target",
              "TableRef",
              "Makes the new table a temporary one of text, to be copied into this."));

  private ImportMethods() {}

  static List<Method> all() {
    return List.of(
        named("tables.import", "Loads a file into a new table, which is not yet verified.")
            .takes(Stream.concat(PLACE.stream(), FileParams.ALL.stream()).toArray(Param[]::new))
            .gives("Import")
            .by(ImportMethods::load),
        named(
                "tables.import.verify",
                "Marks an imported table as verified. A temporary one is copied into its target by"
                    + " column name, and dropped.")
            .takes(DATABASE, TABLE)
            .gives("Import")
            .by(ImportMethods::verify));
  }

  private static JsonNode load(Call call) {
    call.database();
    String name = call.get("file").path("name").asText();
    byte[] content = content(call.get("file"));
    ObjectNode result = JsonNodes.object();
    ArrayNode notes = result.putArray("notes");
    ImportInput file = new ImportInput.Streamed(new ByteArrayInputStream(content), name, name);
    JsonNode made;
    try (Import prepared =
        Import.prepare(
            file, FileParams.options(call), note -> notes.add(FileParams.reworded(note)))) {
      made =
          prepared.asNewTable(
              (table, rows, highestKey) -> create(call, prepared, table, rows, highestKey));
    } catch (BadInputException wrong) {
      throw new BadInputException(FileParams.reworded(String.valueOf(wrong.getMessage())), wrong);
    }
    result.set("rows", made.get("rows"));
    Long target = call.has("target") ? call.anchors().pin(made.get("other")).id() : null;
    call.anchors()
        .pin(
            made.get("table"),
            anchor ->
                anchor
                    .metadata()
                    .put(Anchors.IMPORT_VERIFIED, false)
                    .put(Anchors.IS_TEMP, target != null)
                    .put(Anchors.IMPORT_TARGET, target)
                    .putArray(Anchors.DATA_FILES)
                    .addObject()
                    .put("name", name)
                    .put("size", content.length)
                    .put("sha256", Hashing.sha256().hashBytes(content).toString()));
    return result.set("table", call.merged(made.get("table")));
  }

  private static JsonNode create(
      Call call, Import prepared, Table table, Stream<Row> rows, long highestKey) {
    ArrayNode columns = JsonNodes.array();
    table.columns().forEach(column -> columns.add(ImportJson.definition(column)));
    PeekingIterator<Row> all = Iterators.peekingIterator(rows.iterator());
    String filled =
        ImportJson.names(
                (all.hasNext() ? requireNonNull(all.peek()).shape() : table.shape()).columns())
            .toString();
    String cells = bounded(table, all, call.site().settings().sizes().reply());
    String readings = readings(call.has("target") ? prepared.respellings() : List.of());
    return call.write(
        functions ->
            functions.importTable(
                call.json("schema"),
                call.text("name"),
                columns.toString(),
                ImportJson.names(table.keyColumns()).toString(),
                filled,
                cells,
                highestKey,
                call.jsonOrNull("target"),
                readings));
  }

  /** The rows go to the database as one value, and a small file can unpack to a great many. */
  private static String bounded(Table table, Iterator<Row> rows, int most) {
    StringBuilder all = new StringBuilder("[");
    while (rows.hasNext()) {
      all.append(all.length() > 1 ? "," : "").append(ImportJson.values(table, rows.next()));
      if (all.length() > most) {
        throw new LimitExceededException(
            "The file's rows are larger than metadata-rpc.max-reply. Import them in parts.");
      }
    }
    return all.append(']').toString();
  }

  private static String readings(List<TypeSuggestion> respellings) {
    ObjectNode readings = JsonNodes.object();
    for (TypeSuggestion respelling : respellings) {
      String column = PostgresTypes.physical(respelling.column());
      if (respelling.doubt().isPresent()) {
        readings.put(column, FileParams.reworded(respelling.doubt().get()));
      } else {
        ObjectNode standard = readings.putObject(column);
        respelling.standard().forEach(standard::put);
      }
    }
    return readings.toString();
  }

  private static JsonNode verify(Call call) {
    Anchors anchors = call.anchors();
    Map<Long, Anchor> waiting = new HashMap<>();
    JsonNode done =
        anchors.withKeptOids(
            epoch -> {
              ObjectNode targets = JsonNodes.object();
              for (Anchor anchor : anchors.all(epoch)) {
                if (anchor.metadata().path(Anchors.IS_TEMP).asBoolean()) {
                  waiting.put(anchor.oid(), anchor);
                  targets.put(
                      Long.toString(anchor.oid()),
                      anchors.oidOf(anchor.metadata().path(Anchors.IMPORT_TARGET).asLong()));
                }
              }
              return call.write(
                  functions -> functions.verifyImport(call.tableJson(), targets.toString(), epoch));
            });
    JsonNode table = done.get("table");
    ObjectNode result = JsonNodes.object();
    Anchor copied = waiting.get(done.path("dropped").asLong(-1));
    if (copied == null) {
      anchors.pin(table, anchor -> anchor.metadata().put(Anchors.IMPORT_VERIFIED, true));
    } else {
      result.set("rows", done.get("rows"));
      anchors.forget(table.path("_epoch").asText(), copied.oid());
      // The target's metadata is its owner's to change.
      if (table.path("_owned").asBoolean()) {
        anchors.pin(
            table,
            anchor ->
                copied
                    .metadata()
                    .path(Anchors.DATA_FILES)
                    .forEach(anchor.metadata().withArrayProperty(Anchors.DATA_FILES)::add));
      }
    }
    return result.set("table", call.merged(table));
  }

  private static byte[] content(JsonNode file) {
    if (file.size() != 2
        || !file.path("name").isTextual()
        || file.get("name").asText().length() > 255
        || !(file.path("text").isTextual() || file.path("base64").isTextual())) {
      throw new BadInputException(
          "Give the file as {\"name\", \"text\"} or {\"name\", \"base64\"}.");
    }
    return file.has("text")
        ? file.get("text").asText().getBytes(UTF_8)
        : (byte[])
            ColumnType.BYTES.parse(
                CharMatcher.whitespace().removeFrom(file.get("base64").asText()));
  }
}
