package dev.granary.temporal.internal.graph;

import static java.util.Objects.requireNonNull;

import dev.granary.internal.check.Keys;
import dev.granary.schema.Index;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.KeySequences;
import dev.granary.temporal.graph.Missing;
import dev.granary.temporal.internal.history.Facts;
import dev.granary.temporal.internal.history.Lookups;
import dev.granary.value.Key;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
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
  private record Identity(Type type, List<String> columns, Key values) {}

  private final SqlConnection connection;
  private final Function<Type, Bound> bound;
  private final Instant time;
  private final Map<Identity, State> matched = new HashMap<>();
  private final Set<Identity> ambiguous = new HashSet<>();
  private final Map<Type, Map<Long, State>> states = new HashMap<>();
  private final Map<Edge, Map<Long, List<State>>> children = new HashMap<>();

  Matching(SqlConnection connection, Function<Type, Bound> bound, Instant time) {
    this.connection = connection;
    this.bound = bound;
    this.time = time;
  }

  void match(List<Node> roots) {
    resolve(null, roots);
    for (List<Node> level = roots; !level.isEmpty(); ) {
      Map<Edge, List<Node>> owners = new LinkedHashMap<>();
      level.stream()
          .filter(node -> node.state != null)
          .forEach(
              node ->
                  List.copyOf(node.held.keySet())
                      .forEach(
                          edge ->
                              owners.computeIfAbsent(edge, absent -> new ArrayList<>()).add(node)));
      List<Node> next = new ArrayList<>();
      owners.forEach((edge, own) -> next.addAll(descend(edge, own)));
      level = next;
    }
  }

  /** What an owner held by an owning edge at the time. Known only where missing children matter. */
  List<State> children(Edge edge, State owner) {
    return children.getOrDefault(edge, Map.of()).getOrDefault(owner.key, List.of());
  }

  private List<Node> descend(Edge edge, List<Node> owners) {
    if (edge.owns() && (!edge.keepsMissing() || edge.target().entity.isWithinParent())) {
      loadChildren(edge, owners);
    }
    List<Node> nodes =
        owners.stream().flatMap(owner -> requireNonNull(owner.held.get(edge)).stream()).toList();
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
    Bound target = bound.apply(edge.target());
    Map<Long, List<State>> known = children.computeIfAbsent(edge, absent -> new HashMap<>());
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
    for (Lookups.Found found : target.lookups().holding(List.of(edge.column()), wanted)) {
      State state = state(target, found);
      requireNonNull(known.get(found.row().require(edge.column(), Long.class))).add(state);
      Key values = Keys.values(found.row(), columns);
      if (complete && values != null) {
        note(new Identity(edge.target(), columns, values), state);
      }
    }
  }

  private void resolve(@Nullable Edge edge, List<Node> nodes) {
    if (nodes.isEmpty()) {
      return;
    }
    Type type = nodes.get(0).type;
    Bound target = bound.apply(type);
    List<String> columns = type.identity(edge);
    List<Identity> identities = nodes.stream().map(node -> identity(node, columns)).toList();
    Set<Identity> unknown = new LinkedHashSet<>();
    Set<Key> wanted = new HashSet<>();
    for (int index = 0; index < nodes.size(); index++) {
      Identity identity = identities.get(index);
      Node parent = nodes.get(index).parent;
      if (!matched.containsKey(identity)
          && unknown.add(identity)
          && (parent == null || !type.entity.isWithinParent() || parent.state().stored != null)) {
        wanted.add(identity.values());
      }
    }
    // Of rows that have had the same external id, one that exists wins, then the latest before,
    // then the first after.
    target.lookups().nearest(columns, wanted).stream()
        .sorted(
            Comparator.comparing((Lookups.Found found) -> !found.holds())
                .thenComparing(found -> found.from().isAfter(time))
                .thenComparing(found -> Duration.between(found.from(), time).abs()))
        .forEach(
            found ->
                note(
                    new Identity(type, columns, requireNonNull(Keys.values(found.row(), columns))),
                    state(target, found)));
    unknown.removeIf(matched::containsKey);
    if (!unknown.isEmpty()) {
      Iterator<Long> keys =
          KeySequences.draw(
                  connection,
                  target
                      .timeline()
                      .keySequence()
                      .orElseThrow(
                          () -> Types.refusal(type, "Its key needs a sequence of its own.")),
                  unknown.size())
              .iterator();
      unknown.forEach(identity -> matched.put(identity, new State(type, keys.next(), null)));
    }
    for (int index = 0; index < nodes.size(); index++) {
      nodes.get(index).state =
          ambiguous.contains(identities.get(index)) ? null : matched.get(identities.get(index));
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
    Bound owner = bound.apply(edge.owner());
    Map<Long, Instant> ends = owners.isEmpty() ? Map.of() : owner.lookups().ends(owners);
    Map<Long, Instant> lists =
        edge.keepsMissing()
            ? Map.of()
            : owner.timeline().sightings().next(edge.name(), time, owners);
    for (Node node : arriving) {
      State state = node.state();
      State parent = requireNonNull(node.parent).state();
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
                .map(later -> new Facts.Fact(mark.values(), later, state.until));
      }
    }
  }

  private void note(Identity identity, State state) {
    State earlier = matched.putIfAbsent(identity, state);
    if (earlier != null && earlier.key != state.key && earlier.exists() && state.exists()) {
      ambiguous.add(identity);
    }
  }

  private State state(Bound target, Lookups.Found found) {
    return states
        .computeIfAbsent(target.type(), absent -> new HashMap<>())
        .computeIfAbsent(target.keyOf(found), key -> new State(target.type(), key, found));
  }

  private static Identity identity(Node node, List<String> columns) {
    List<@Nullable Object> values = node.externalId();
    if (values.size() < columns.size()) {
      values.add(0, requireNonNull(node.parent).state().key);
    }
    return new Identity(node.type, columns, Key.of(values.toArray()));
  }
}
