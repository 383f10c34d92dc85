package dev.granary.temporal.internal.graph;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.Names;
import dev.granary.internal.check.Cells;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.temporal.graph.Relation;
import dev.granary.temporal.graph.StringReading;
import dev.granary.temporal.graph.Unreadable;
import dev.granary.value.Json;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns an application's graph into nodes with checked values. */
final class Parser {
  private static final int DEPTH = 100;
  private static final int NODE_LENGTH = 200;

  private final Function<EntityType, EntityTable> bound;
  private final StringReading strings;
  private long length;

  Parser(Function<EntityType, EntityTable> bound, StringReading strings) {
    this.bound = bound;
    this.strings = strings;
  }

  /** About how many bytes the nodes made since the last {@link #reset} take. */
  long length() {
    return length;
  }

  void reset() {
    length = 0;
  }

  Node parse(EntityType root, Codec codec, @Nullable Object graph) {
    return fill(new Node(root, null, null, 0), codec, graph, 1);
  }

  private Node fill(Node node, Codec codec, @Nullable Object entity, int depth) {
    if (depth > DEPTH) {
      throw new Node.BadGraph(
          "It is more than %s levels deep. Declare a relation that leads back up as a back-reference."
              .formatted(DEPTH));
    }
    Map<String, @Nullable Object> members = open(node, codec, entity);
    EntityTable own = bound.apply(node.type);
    boolean clears = !node.type.entity.keepsAbsent();
    for (String field : node.type.entity.externalId()) {
      node.values.put(field, value(node, field, members.get(field)));
      if (node.values.get(field) == null) {
        throw node.fault("It lacks %s, which is its external id.".formatted(quote(field)));
      }
    }
    members.forEach((name, member) -> checkReadable(node, name, member));
    for (String field : own.fields()) {
      if (members.containsKey(field) || (clears && codec.has(field))) {
        node.values.put(field, value(node, field, members.get(field)));
      }
    }
    checkMembers(node, own, members.keySet());
    length += NODE_LENGTH;
    for (Edge edge : node.type.edges) {
      Codec below = codec.of(edge).orElse(null);
      Object member = members.get(edge.name());
      if (below != null && edge.kind() == Relation.Kind.BACK_REFERENCE) {
        checkLeadsBack(node, edge, below, member);
      } else if (below != null && (clears || members.containsKey(edge.name()))) {
        List<Node> nodes = new ArrayList<>();
        for (Object item : items(node, edge, member)) {
          nodes.add(
              fill(new Node(edge.target(), node, edge, nodes.size()), below, item, depth + 1));
        }
        node.held.put(edge, nodes);
      }
    }
    return node;
  }

  private static Map<String, @Nullable Object> open(
      Node node, Codec codec, @Nullable Object entity) {
    if (entity == null) {
      throw node.fault("It is null.");
    }
    try {
      return codec.open(entity);
    } catch (BadInputException | LimitExceededException wrong) {
      throw node.fault(String.valueOf(wrong.getMessage()));
    }
  }

  /**
   * The key and the links are the store's to set, so a graph that was read can be written again.
   */
  private static void checkMembers(Node node, EntityTable own, Set<String> names) {
    for (String name : names) {
      if (!node.values.containsKey(name)
          && !name.equals(node.type.key())
          && !node.type.links.containsKey(name)
          && node.type.edges.stream().noneMatch(edge -> edge.name().equals(name))) {
        throw node.fault(
            "It has no field or relation %s. %s"
                .formatted(
                    quote(name),
                    Names.suggest(
                        name,
                        Stream.concat(
                                own.fields().stream(), node.type.edges.stream().map(Edge::name))
                            .toList())));
      }
    }
  }

  private void checkLeadsBack(Node node, Edge edge, Codec codec, @Nullable Object member) {
    if (member == null) {
      return;
    }
    Node above = node.parent;
    while (above != null && !above.type.equals(edge.target())) {
      above = above.parent;
    }
    Map<String, @Nullable Object> members = open(node, codec, member);
    for (String field : edge.target().entity.externalId()) {
      if (above == null
          || (members.get(field) != null
              && !same(
                  bound.apply(above.type).table().column(field).type(),
                  value(above, field, members.get(field)),
                  above.values.get(field)))) {
        throw node.fault(
            "Its back-reference %s names an entity that is not above it."
                .formatted(quote(edge.name())));
      }
    }
  }

  private static List<?> items(Node node, Edge edge, @Nullable Object member) {
    if (member == null) {
      return List.of();
    }
    if (!edge.kind().isList()) {
      return List.of(member);
    }
    if (member instanceof Json json && json.value() instanceof List<?> items) {
      return items.stream().map(Json::of).toList();
    }
    if (member instanceof List<?> items) {
      return items;
    }
    throw node.fault("Its relation %s takes a list.".formatted(quote(edge.name())));
  }

  private @Nullable Object value(Node node, String field, @Nullable Object given) {
    checkReadable(node, field, given);
    Table table = bound.apply(node.type).table();
    Column column = table.column(field);
    try {
      Object value =
          given instanceof Json json && column.type() != ColumnType.JSON
              ? fromJson(table, column, json)
              : given;
      length +=
          value instanceof String text
              ? text.length()
              : value instanceof byte[] bytes
                  ? bytes.length
                  : value instanceof Json json ? json.text().length() : 0;
      return value == null ? null : Cells.check(table, column, value);
    } catch (BadInputException | LimitExceededException wrong) {
      throw node.fault(String.valueOf(wrong.getMessage()));
    }
  }

  private static void checkReadable(Node node, String name, @Nullable Object member) {
    if (member instanceof Unreadable unreadable) {
      throw node.fault("Cannot read %s. %s".formatted(quote(name), unreadable.reason()));
    }
  }

  private @Nullable Object fromJson(Table table, Column column, Json json) {
    Object value = json.value();
    if (value instanceof Map || value instanceof List) {
      throw new BadInputException(
          Cells.place(table, column) + "Expected " + column.type() + ", not an object or a list.");
    }
    if (value == null || (value instanceof BigDecimal && column.type() == ColumnType.LONG)) {
      return value;
    }
    String text = value instanceof BigDecimal number ? number.toPlainString() : value.toString();
    // A number is a time only in the format that the caller names, such as Unix seconds.
    boolean dated = column.type() == ColumnType.DATE || column.type() == ColumnType.TIMESTAMP;
    StringReading reading = value instanceof String || dated ? strings : StringReading.STANDARD;
    try {
      return column.type() == ColumnType.TEXT
          ? text
          : text.isBlank() ? null : reading.value(column, text.strip());
    } catch (BadInputException wrong) {
      throw new BadInputException(Cells.place(table, column) + wrong.getMessage());
    }
  }

  /** Compares two values by meaning, so that 1.0 equals 1.00. */
  static boolean same(ColumnType type, @Nullable Object left, @Nullable Object right) {
    return (left == null || right == null || type == ColumnType.JSON)
        ? Objects.equals(left, right)
        : type.compare(left, right) == 0;
  }
}
