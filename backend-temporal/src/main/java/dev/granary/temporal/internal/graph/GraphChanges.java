package dev.granary.temporal.internal.graph;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Comparators;
import dev.granary.schema.Column;
import dev.granary.temporal.graph.Missing;
import dev.granary.temporal.graph.Relation;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The changes to stored entities that one matched graph requires. It takes effect only if the whole
 * graph is good.
 */
final class GraphChanges {
  /** A key, with the edge that it belongs to. */
  record Mention(Edge edge, long key) {}

  /** The columns to write of each entity, parents first. */
  final Map<EntityState, Map<String, @Nullable Object>> rows = new LinkedHashMap<>();

  final Map<EntityState, Instant> starts = new HashMap<>();

  /** Children that are no longer listed. */
  final List<Mention> missing = new ArrayList<>();

  /** Children that an owner lists, where a missing one would end. */
  final List<Mention> placed = new ArrayList<>();

  /** Owners that listed their children. */
  final List<Mention> lists = new ArrayList<>();

  private final Map<EntityState, Node> firstNodes = new HashMap<>();
  private final Function<EntityType, EntityTable> bound;
  private final Matching matching;
  private final Instant time;

  GraphChanges(
      Function<EntityType, EntityTable> bound, Matching matching, Instant time, Node root) {
    this.bound = bound;
    this.matching = matching;
    this.time = time;
    add(root);
    rows.forEach(this::checkRequired);
  }

  /** A date counts as its midnight in UTC. */
  static Optional<Instant> timeOf(@Nullable Object value) {
    return Optional.ofNullable(
        value instanceof LocalDate date
            ? date.atStartOfDay().toInstant(ZoneOffset.UTC)
            : (Instant) value);
  }

  private void add(Node node) {
    if (node.state == null) {
      throw node.fault(
          "Several stored entities have this external id. Change or delete all but one.");
    }
    EntityState state = node.state();
    firstNodes.putIfAbsent(state, node);
    node.values.forEach((column, value) -> set(node, column, value));
    set(node, node.type.key(), state.key);
    if (node.edge != null && node.edge.owns()) {
      set(node, node.edge.column(), requireNonNull(node.parent).state().key);
    }
    start(node)
        .filter(time::isAfter)
        .ifPresent(start -> starts.merge(state, start, Comparators::min));
    node.held.forEach(
        (edge, nodes) -> {
          Set<EntityState> listed = new HashSet<>();
          for (Node child : nodes) {
            add(child);
            if (!listed.add(child.state())) {
              throw child.fault("It is in this list twice.");
            }
          }
          if (edge.kind() == Relation.Kind.REFERENCE) {
            refer(node, edge, nodes);
          } else if (edge.owns() && !edge.keepsMissing()) {
            noteMissing(node, edge, listed);
          }
        });
  }

  private void refer(Node node, Edge edge, List<Node> targets) {
    Long target = targets.isEmpty() ? null : targets.get(0).state().key;
    Long before = node.state().exists() ? node.state().row().get(edge.column(), Long.class) : null;
    if (target != null || edge.endsMissing()) {
      set(node, edge.column(), target);
    }
    if (before != null
        && !before.equals(target)
        && edge.relation().whenMissing() instanceof Missing.Mark) {
      missing.add(new Mention(edge, before));
    }
  }

  private void noteMissing(Node node, Edge edge, Set<EntityState> listed) {
    lists.add(new Mention(edge, node.state().key));
    if (edge.endsMissing()) {
      listed.forEach(child -> placed.add(new Mention(edge, child.key)));
    }
    // It is a shared child that takes a mark, not the row that links to it.
    Optional<Edge> marked = sharing(edge).filter(shared -> !shared.endsMissing());
    for (EntityState child : matching.children(edge, node.state())) {
      if (!listed.contains(child)) {
        missing.add(
            marked
                .map(
                    shared -> new Mention(shared, child.row().require(shared.column(), Long.class)))
                .orElse(new Mention(edge, child.key)));
      }
    }
  }

  /** Only an entity with no past can start earlier. A link starts once both of its ends have. */
  private Optional<Instant> start(Node node) {
    EntityState state = node.state();
    if (state.stored != null && !state.stored.from().isAfter(time)) {
      return Optional.empty();
    }
    Optional<Instant> ofParent =
        node.parent == null
            ? Optional.empty()
            : Optional.ofNullable(starts.get(node.parent.state()));
    Edge shared = node.edge == null ? null : sharing(node.edge).orElse(null);
    if (shared != null) {
      EntityState target =
          requireNonNull(requireNonNull(node.parent).held.get(shared)).stream()
              .map(Node::state)
              .filter(held -> Objects.equals(held.key, node.values.get(shared.column())))
              .findFirst()
              .orElseThrow();
      Instant since =
          target.exists()
              ? requireNonNull(target.stored).from()
              : starts.getOrDefault(target, time);
      return ofParent.map(start -> Comparators.max(start, since));
    }
    return Stream.concat(
            node.type.entity.start().flatMap(field -> timeOf(node.values.get(field))).stream(),
            ofParent.filter(start -> node.type.entity.inheritsStart()).stream())
        .min(Comparator.naturalOrder());
  }

  /** The relation of shared children whose link table an edge leads to. */
  private static Optional<Edge> sharing(Edge edge) {
    return edge.owner().edges.stream()
        .filter(shared -> shared.link().isPresent() && shared.link().get().equals(edge))
        .findFirst();
  }

  private void set(Node node, String column, @Nullable Object value) {
    Map<String, @Nullable Object> row =
        rows.computeIfAbsent(node.state(), absent -> new LinkedHashMap<>());
    if (row.containsKey(column)
        && !Parser.same(
            bound.apply(node.type).table().column(column).type(), row.get(column), value)) {
      throw node.fault(
          "The graph has it twice, with different values of %s.".formatted(quote(column)));
    }
    row.put(column, value);
  }

  private void checkRequired(EntityState state, Map<String, @Nullable Object> row) {
    for (Column column : bound.apply(state.type).table().columns()) {
      boolean filled =
          row.containsKey(column.name())
              ? row.get(column.name()) != null
              : state.exists() || state.given != null || column.isGenerated();
      if (column.isRequired() && !filled) {
        throw requireNonNull(firstNodes.get(state))
            .fault("Its field %s is required.".formatted(quote(column.name())));
      }
    }
  }
}
