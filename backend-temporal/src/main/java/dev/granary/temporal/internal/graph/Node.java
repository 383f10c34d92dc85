package dev.granary.temporal.internal.graph;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.granary.internal.Values;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One mention of an entity in a graph. */
final class Node {
  final EntityType type;
  final @Nullable Node parent;
  final @Nullable Edge edge;

  /** The fields that it gives, checked. */
  final Map<String, @Nullable Object> values = new LinkedHashMap<>();

  /** The relations that it gives. */
  final Map<Edge, List<Node>> held = new LinkedHashMap<>();

  /** Set once it is matched, unless that was ambiguous. */
  @Nullable EntityState state;

  private final int index;

  Node(EntityType type, @Nullable Node parent, @Nullable Edge edge, int index) {
    this.type = type;
    this.parent = parent;
    this.edge = edge;
    this.index = index;
  }

  EntityState state() {
    return requireNonNull(state);
  }

  List<@Nullable Object> externalId() {
    List<@Nullable Object> parts = new ArrayList<>();
    type.entity.externalId().forEach(field -> parts.add(values.get(field)));
    return parts;
  }

  BadGraph fault(String why) {
    return new BadGraph(name() + ": " + why);
  }

  /** Names the entity for a message: its type and external id, then its place in the graph. */
  private String name() {
    List<@Nullable Object> id = externalId();
    String own =
        type.name()
            + (id.isEmpty() || id.contains(null)
                ? ""
                : " " + quote(id.stream().map(part -> Values.show(part)).collect(joining(", "))));
    return parent == null || edge == null
        ? own
        : "%s at %s%s of %s"
            .formatted(
                own, edge.name(), edge.kind().isList() ? "[" + index + "]" : "", parent.name());
  }

  /** What is wrong with one graph. */
  static final class BadGraph extends RuntimeException {
    private static final long serialVersionUID = 1;

    BadGraph(String reason) {
      super(reason, null, false, false);
    }

    String reason() {
      return String.valueOf(getMessage());
    }
  }
}
