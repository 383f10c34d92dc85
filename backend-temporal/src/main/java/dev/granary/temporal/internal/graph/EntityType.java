package dev.granary.temporal.internal.graph;

import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.temporal.graph.Entity;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An entity type, or a link table, with its edges. It is equal only to itself. */
final class EntityType {
  final Entity entity;
  final List<Edge> edges = new ArrayList<>();

  /** The columns that hold links, with the types that they refer to. */
  final Map<String, EntityType> links = new LinkedHashMap<>();

  /** The fields that the schema and its records declare. */
  final Map<String, Column> declared = new LinkedHashMap<>();

  EntityType(Entity entity) {
    this.entity = entity;
    entity.fields().forEach(field -> declared.put(field.name(), field));
  }

  String name() {
    return entity.name();
  }

  String key() {
    return entity.key();
  }

  /**
   * The columns that a graph gives: the declared ones or, if there are none, all of the table's
   * own.
   */
  List<String> fields(Table table) {
    return (declared.isEmpty() ? table.shape().columns() : List.copyOf(declared.keySet()))
        .stream()
            .filter(
                name ->
                    !name.equals(key())
                        && (!links.containsKey(name) || entity.externalId().contains(name)))
            .toList();
  }

  /** The columns that identify one of its entities when it is reached by an edge, or is a root. */
  List<String> identity(@Nullable Edge edge) {
    return edge != null && entity.isWithinParent()
        ? Stream.concat(Stream.of(edge.column()), entity.externalId().stream()).toList()
        : entity.externalId();
  }
}
