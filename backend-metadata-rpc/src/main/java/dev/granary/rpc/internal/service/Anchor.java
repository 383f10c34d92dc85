package dev.granary.rpc.internal.service;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.service.ServiceMapper.AnchorRow;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A table as it was last seen, with its metadata. Each column has a key here that never changes,
 * while its id does in a restore. A name is blank once something else has been seen to have it.
 *
 * <p>The body is {@code {mark, keys, metadata, columns: [{key, id, name, display_options}]}}. For
 * one thread.
 */
public final class Anchor {
  /** Stands for a table or column that is gone. No table or column has it. */
  public static final long GONE = 0;

  private final long id;
  private final long database;
  private final ObjectNode body;
  private String epoch;
  private @Nullable String missedIn;
  private long oid;
  private String schema;
  private String name;

  Anchor(AnchorRow row) {
    this.id = row.id();
    this.database = row.databaseId();
    this.body = (ObjectNode) JsonNodes.parse(row.body());
    this.epoch = row.epoch();
    this.missedIn = row.missedIn();
    this.oid = row.tableOid();
    this.schema = row.schemaName();
    this.name = row.tableName();
  }

  public long id() {
    return id;
  }

  public long oid() {
    return missedIn == null ? oid : GONE;
  }

  public ObjectNode metadata() {
    return body.withObjectProperty("metadata");
  }

  public long keyOf(long column) {
    return column("id", column).map(entry -> entry.path("key").asLong()).orElse(GONE);
  }

  public long idOf(long key) {
    return column("key", key).map(entry -> entry.path("id").asLong()).orElse(GONE);
  }

  public void setDisplayOptions(long column, JsonNode options) {
    column("id", column).orElseThrow().set("display_options", options);
  }

  AnchorRow row() {
    return new AnchorRow(id, database, epoch, missedIn, oid, schema, name, body.toString());
  }

  /** Returns each column's display options, by the column's id. */
  Map<Long, JsonNode> displayOptions() {
    return columns().stream()
        .filter(entry -> entry.has("display_options"))
        .collect(
            Collectors.toMap(
                entry -> entry.path("id").asLong(), entry -> entry.get("display_options")));
  }

  /** Takes in a description of the table. It has every column only for the owner. */
  void see(JsonNode table) {
    schema = table.path("_schema").asText();
    name = table.path("name").asText();
    if (table.hasNonNull("_mark")) {
      body.set("mark", table.get("_mark"));
    }
    if (!table.has("columns")) {
      return;
    }
    Map<Long, String> seen = new LinkedHashMap<>();
    table
        .get("columns")
        .forEach(column -> seen.put(column.path("id").asLong(), column.path("name").asText()));
    Set<String> taken = Set.copyOf(seen.values());
    for (ObjectNode entry : columns()) {
      String now = seen.remove(entry.path("id").asLong());
      if (now != null) {
        entry.put("name", now);
      } else if (table.path("_owned").asBoolean() || taken.contains(entry.path("name").asText())) {
        entry.put("name", "");
      }
    }
    seen.forEach(
        (column, columnName) -> {
          body.put("keys", body.path("keys").asLong() + 1);
          body.withArrayProperty("columns")
              .addObject()
              .put("id", column)
              .put("name", columnName)
              .set("key", body.get("keys"));
        });
  }

  void loseName() {
    name = "";
  }

  /** As {@code find_again} takes it. */
  JsonNode lastSeen() {
    return JsonNodes.object()
        .put("epoch", epoch)
        .put("oid", oid)
        .put("schema", schema)
        .put("name", name)
        .set("mark", body.get("mark"));
  }

  void miss(String newEpoch) {
    missedIn = newEpoch;
  }

  /**
   * Moves to the table that {@code find_again} has found, unless too few of its columns are there
   * to believe it.
   */
  boolean moveTo(String newEpoch, JsonNode found) {
    if (!found.path("evidence").asText().equals("oid") && !renumber(found.path("columns"))) {
      return false;
    }
    epoch = newEpoch;
    missedIn = null;
    oid = found.path("oid").asLong();
    schema = found.path("schema").asText();
    name = found.path("name").asText();
    return true;
  }

  /**
   * Columns are known by name and order. One that is out of its order was swapped or made anew
   * since it was seen.
   */
  private boolean renumber(JsonNode found) {
    Map<String, Long> ids = new LinkedHashMap<>();
    found.forEach(column -> ids.put(column.path("name").asText(), column.path("id").asLong()));
    List<ObjectNode> named =
        columns().stream()
            .filter(entry -> !entry.path("name").asText().isEmpty())
            .sorted(Comparator.comparingLong(entry -> entry.path("id").asLong()))
            .toList();
    List<ObjectNode> common =
        named.stream().filter(entry -> ids.containsKey(entry.path("name").asText())).toList();
    if (!named.isEmpty() && common.size() * 2 <= named.size()) {
      return false;
    }
    ids.keySet()
        .retainAll(
            common.stream().map(entry -> entry.path("name").asText()).collect(Collectors.toSet()));
    ArrayNode kept = body.putArray("columns");
    Iterator<ObjectNode> entries = common.iterator();
    ids.forEach(
        (columnName, column) -> {
          ObjectNode entry = entries.next();
          if (entry.path("name").asText().equals(columnName)) {
            kept.add(entry.put("id", column));
          }
        });
    return true;
  }

  private Optional<ObjectNode> column(String member, long value) {
    return columns().stream()
        .filter(
            entry -> entry.path(member).asLong() == value && !entry.path("name").asText().isEmpty())
        .findFirst();
  }

  private List<ObjectNode> columns() {
    return JsonNodes.objects(body.path("columns"));
  }
}
