package dev.granary.temporal.internal.graph;

import static java.util.Objects.requireNonNull;

import dev.granary.internal.Values;
import dev.granary.schema.Index;
import dev.granary.temporal.graph.Missing;
import dev.granary.temporal.internal.history.DatedWrites;
import dev.granary.temporal.internal.history.Lookups;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the stored entity of every node of some graphs, or draws a key for it: a few statements for
 * each relation and level.
 */
final class Matching {
  /** The columns by which the entities of a type are told apart. */
  private record Scheme(EntityType type, List<String> columns) {}

  /** The entities that are known by one scheme, under {@link #identity}. */
  private static final class Known {
    final Map<Object, EntityState> states = new HashMap<>();
    final Set<Object> ambiguous = new HashSet<>();

    void note(Object identity, EntityState state) {
      EntityState earlier = states.putIfAbsent(identity, state);
      if (earlier != null && earlier.key != state.key && earlier.exists() && state.exists()) {
        ambiguous.add(identity);
      }
    }
  }

  private final Function<EntityType, EntityTable> bound;
  private final Instant time;
  private final Map<Scheme, Known> schemes = new HashMap<>();
  private final Map<EntityType, Map<Long, EntityState>> states = new HashMap<>();
  private final Map<Edge, Map<Long, List<EntityState>>> children = new HashMap<>();

  Matching(Function<EntityType, EntityTable> bound, Instant time) {
    this.bound = bound;
    this.time = time;
  }

  void match(List<Node> roots) {
    resolve(null, roots);
    for (List<Node> level = roots; !level.isEmpty(); ) {
      Map<Edge, List<Node>> owners = new LinkedHashMap<>();
      for (Node node : level) {
        if (node.state != null) {
          for (Edge edge : node.held.keySet()) {
            owners.computeIfAbsent(edge, absent -> new ArrayList<>()).add(node);
          }
        }
      }
      List<Node> next = new ArrayList<>();
      owners.forEach((edge, own) -> next.addAll(descend(edge, own)));
      level = next;
    }
  }

  /** What an owner held by an owning edge at the time. Known only where missing children matter. */
  List<EntityState> children(Edge edge, EntityState owner) {
    return children.getOrDefault(edge, Map.of()).getOrDefault(owner.key, List.of());
  }

  private List<Node> descend(Edge edge, List<Node> owners) {
    if (edge.owns() && (!edge.keepsMissing() || edge.target().entity.isWithinParent())) {
      loadChildren(edge, owners);
    }
    List<Node> nodes = new ArrayList<>();
    owners.forEach(owner -> nodes.addAll(requireNonNull(owner.held.get(edge))));
    resolve(edge, nodes);
    edge.link()
        .ifPresent(
            link -> {
              for (Node owner : owners) {
                List<Node> rows = new ArrayList<>();
                for (Node target : requireNonNull(owner.held.get(edge))) {
                  Node row = new Node(link.target(), owner, link, rows.size());
                  row.values.put(edge.column(), target.state == null ? 0L : target.state.key);
                  rows.add(row);
                }
                owner.held.put(link, rows);
              }
              descend(link, owners);
            });
    if (edge.owns()) {
      bound(edge, nodes);
    }
    return nodes;
  }

  private void loadChildren(Edge edge, List<Node> owners) {
    EntityTable target = bound.apply(edge.target());
    Map<Long, List<EntityState>> known = children.computeIfAbsent(edge, absent -> new HashMap<>());
    List<Key> wanted =
        owners.stream()
            .map(Node::state)
            .filter(
                owner -> owner.exists() && known.putIfAbsent(owner.key, new ArrayList<>()) == null)
            .map(owner -> Key.of(owner.key))
            .toList();
    List<String> columns = edge.target().identity(edge);
    boolean complete =
        edge.target().entity.isWithinParent()
            || target.table().indexes().contains(new Index(columns, true));
    Known matched = known(edge.target(), columns);
    for (Lookups.Found found : target.lookups().holding(List.of(edge.column()), wanted)) {
      EntityState state = state(target, found);
      requireNonNull(known.get(found.row().require(edge.column(), Long.class))).add(state);
      if (complete && found.row().hasValues(columns)) {
        matched.note(identity(found.row(), columns), state);
      }
    }
  }

  private void resolve(@Nullable Edge edge, List<Node> nodes) {
    if (nodes.isEmpty()) {
      return;
    }
    EntityType type = nodes.get(0).type;
    EntityTable target = bound.apply(type);
    List<String> columns = type.identity(edge);
    Known matched = known(type, columns);
    List<Object> identities = new ArrayList<>(nodes.size());
    Set<Object> unknown = new LinkedHashSet<>();
    List<Key> wanted = new ArrayList<>();
    for (Node node : nodes) {
      @Nullable Object[] values = values(node, columns);
      Object identity = identity(values);
      identities.add(identity);
      if (!matched.states.containsKey(identity)
          && unknown.add(identity)
          && (node.parent == null
              || !type.entity.isWithinParent()
              || node.parent.state().stored != null)) {
        wanted.add(Key.of(values));
      }
    }
    // Of rows that have had the same external id, one that exists wins, then the latest before,
    // then the first after.
    target.lookups().nearest(columns, wanted).stream()
        .sorted(
            Comparator.comparing((Lookups.Found found) -> !found.holds())
                .thenComparing(found -> found.from().isAfter(time))
                .thenComparing(found -> Duration.between(found.from(), time).abs()))
        .forEach(found -> matched.note(identity(found.row(), columns), state(target, found)));
    unknown.removeIf(matched.states::containsKey);
    if (!unknown.isEmpty()) {
      String sequence =
          target
              .timeline()
              .keySequence()
              .orElseThrow(() -> EntityTypes.refusal(type, "Its key needs a sequence of its own."));
      Iterator<Long> keys = target.timeline().drawKeys(sequence, unknown.size()).iterator();
      unknown.forEach(
          identity -> matched.states.put(identity, new EntityState(type, keys.next(), null)));
    }
    for (int index = 0; index < nodes.size(); index++) {
      nodes.get(index).state =
          matched.ambiguous.contains(identities.get(index))
              ? null
              : matched.states.get(identities.get(index));
    }
  }

  /**
   * A child that arrives late lasts no longer than its owner, nor past a later list that lacks it.
   */
  private void bound(Edge edge, List<Node> nodes) {
    List<Node> arriving =
        nodes.stream().filter(node -> node.state != null && !node.state.exists()).toList();
    Set<Long> owners =
        arriving.stream()
            .map(node -> requireNonNull(node.parent).state())
            .filter(owner -> owner.stored != null)
            .map(owner -> owner.key)
            .collect(Collectors.toSet());
    EntityTable owner = bound.apply(edge.owner());
    Map<Long, Instant> ends = owners.isEmpty() ? Map.of() : owner.lookups().ends(owners);
    Map<Long, Instant> lists =
        edge.keepsMissing()
            ? Map.of()
            : owner.timeline().sightings().next(edge.name(), time, owners);
    for (Node node : arriving) {
      EntityState state = node.state();
      EntityState parent = requireNonNull(node.parent).state();
      Optional<Instant> listed = Optional.ofNullable(lists.get(parent.key));
      state.until =
          Stream.of(
                  parent.until,
                  Optional.ofNullable(ends.get(parent.key)),
                  listed.filter(later -> edge.endsMissing()))
              .flatMap(Optional::stream)
              .min(Comparator.naturalOrder());
      if (edge.relation().whenMissing() instanceof Missing.Mark mark
          && state.stored == null
          && edge.owner().edges.contains(edge)) {
        state.mark =
            listed
                .filter(later -> state.until.map(later::isBefore).orElse(true))
                .map(later -> new DatedWrites.Fact(mark.values(), later, state.until));
      }
    }
  }

  private Known known(EntityType type, List<String> columns) {
    return schemes.computeIfAbsent(new Scheme(type, columns), absent -> new Known());
  }

  private EntityState state(EntityTable target, Lookups.Found found) {
    return states
        .computeIfAbsent(target.type(), absent -> new HashMap<>())
        .computeIfAbsent(target.keyOf(found), key -> new EntityState(target.type(), key, found));
  }

  /** What a node gives for the columns of a scheme. The first may be the key of its parent. */
  private static @Nullable Object[] values(Node node, List<String> columns) {
    @Nullable Object[] values = new Object[columns.size()];
    Arrays.setAll(values, index -> node.values.get(columns.get(index)));
    if (node.type.entity.externalId().size() < values.length) {
      values[0] = requireNonNull(node.parent).state().key;
    }
    return values;
  }

  private static Object identity(Row row, List<String> columns) {
    @Nullable Object[] values = new Object[columns.size()];
    Arrays.setAll(values, index -> row.get(columns.get(index)));
    return identity(values);
  }

  /** Equal for values that mean the same, like a {@link Key}, but quicker to hash. */
  private static Object identity(@Nullable Object[] values) {
    Object[] parts = new Object[values.length];
    Arrays.setAll(parts, index -> Values.identity(requireNonNull(values[index])));
    return parts.length == 1 ? parts[0] : List.of(parts);
  }
}
