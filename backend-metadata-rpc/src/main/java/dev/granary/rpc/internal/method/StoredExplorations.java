package dev.granary.rpc.internal.method;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.service.Anchor;
import dev.granary.rpc.internal.service.Anchors;
import dev.granary.rpc.internal.service.ServiceMapper.Exploration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.function.LongUnaryOperator;
import java.util.stream.Collectors;

/**
 * Turns an exploration's definition into the form that is kept, and back, so that it follows its
 * tables through renames and restores.
 */
final class StoredExplorations {
  /** One table of a definition, in both forms. */
  private record Translation(long table, LongUnaryOperator column) {}

  private StoredExplorations() {}

  /** Takes the answer of {@code check_exploration}. */
  static String keep(JsonNode checked, Anchors anchors) {
    Map<Long, Anchor> byOid =
        checked
            .get("tables")
            .valueStream()
            .map(anchors::pin)
            .collect(Collectors.toMap(Anchor::oid, anchor -> anchor));
    return translate(
            checked.get("definition"),
            oid -> {
              Anchor anchor = requireNonNull(byOid.get(oid));
              return new Translation(anchor.id(), anchor::keyOf);
            })
        .toString();
  }

  static JsonNode current(Exploration saved, Anchors anchors) {
    Map<Long, Translation> found = new HashMap<>();
    return translate(
        JsonNodes.parse(saved.definition()),
        id ->
            found.computeIfAbsent(
                id,
                absent ->
                    anchors
                        .find(id)
                        .map(anchor -> new Translation(anchor.oid(), anchor::idOf))
                        .orElse(new Translation(Anchor.GONE, key -> Anchor.GONE))));
  }

  private static JsonNode translate(JsonNode definition, LongFunction<Translation> tables) {
    Translation base = replace((ObjectNode) definition, "table", tables);
    for (ObjectNode column : JsonNodes.objects(definition.get("columns"))) {
      Translation here = base;
      for (ObjectNode step : JsonNodes.objects(column.get("path"))) {
        boolean backwards = step.has("table");
        Translation there = replace(step, backwards ? "table" : "to", tables);
        JsonNode by = step.get("by");
        by.valueStream()
            .mapToLong(JsonNode::asLong)
            .map((backwards ? there : here).column())
            .forEach(step.putArray("by")::add);
        here = there;
      }
      column.put("column", here.column().applyAsLong(column.get("column").asLong()));
    }
    return definition;
  }

  private static Translation replace(
      ObjectNode holder, String member, LongFunction<Translation> tables) {
    Translation table = tables.apply(holder.get(member).asLong());
    holder.put(member, table.table());
    return table;
  }
}
