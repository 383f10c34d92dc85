package dev.granary.temporal.internal.graph;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterators;
import com.google.common.collect.Lists;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.LimitExceededException;
import dev.granary.internal.Failures;
import dev.granary.internal.access.RowCheck;
import dev.granary.temporal.graph.Graphs;
import dev.granary.temporal.graph.Missing;
import dev.granary.temporal.graph.Relation;
import dev.granary.temporal.graph.StringReading;
import dev.granary.temporal.internal.history.DatedWrites;
import dev.granary.temporal.internal.history.Observations;
import dev.granary.temporal.internal.session.PresentTransaction;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * One batch of graphs, merged in parts of bounded size. Missing children are settled at the end, as
 * a later graph may have them.
 */
final class Ingest {
  private static final long PART_LENGTH = 6 << 20;
  private static final int KEYS_AT_ONCE = 5_000;

  private record Graph(long position, Node root) {}

  private final EntityTypes types;
  private final PresentTransaction transaction;
  private final Instant time;
  private final long tolerated;
  private final Map<EntityType, EntityTable> bound;
  private final Map<EntityType, KeySet> seen = new HashMap<>();
  private final Map<EntityType, KeySet> ending = new HashMap<>();
  private final KeySet roots = new KeySet();

  /** The children that have been given in an owning relation. */
  private final Map<Edge, KeySet> placed = new HashMap<>();

  private final Map<Edge, KeySet> missing = new LinkedHashMap<>();
  private final Map<Edge, KeySet> lists = new LinkedHashMap<>();
  private final List<Graphs.Rejection> rejected = new ArrayList<>();
  private long created;
  private long changed;
  private long ended;
  private long unchanged;

  Ingest(EntityTypes types, PresentTransaction transaction, Instant time, long tolerated) {
    this.types = types;
    this.transaction = transaction;
    this.time = time;
    this.tolerated = tolerated;
    this.bound = EntityTable.all(types, transaction, time);
  }

  Graphs.Persisted run(Codec codec, StringReading strings, Iterator<?> graphs) {
    Parser parser = new Parser(this::bound, strings);
    List<Graph> part = new ArrayList<>();
    long position = 0;
    while (graphs.hasNext()) {
      Object graph = graphs.next();
      position++;
      try {
        part.add(new Graph(position, parser.parse(types.root(), codec, graph)));
      } catch (Node.BadGraph bad) {
        reject(position, bad.reason());
      }
      if (parser.length() > PART_LENGTH) {
        merge(part);
        part.clear();
        parser.reset();
      }
    }
    merge(part);
    missing.entrySet().stream()
        .sorted(Comparator.comparing(entry -> entry.getKey().endsMissing()))
        .forEach(entry -> settle(entry.getKey(), entry.getValue()));
    seen.forEach(
        (type, keys) ->
            bound(type).timeline().sightings().add(Observations.ROWS, time, keys.runs()));
    lists.forEach(
        (edge, keys) ->
            bound(edge.owner()).timeline().sightings().add(edge.name(), time, keys.runs()));
    rejected.sort(Comparator.comparing(Graphs.Rejection::position));
    return new Graphs.Persisted(
        position - rejected.size(), created, changed, ended, unchanged, List.copyOf(rejected));
  }

  /** A part that the database refuses is undone and halved, until the bad graph stands alone. */
  private void merge(List<Graph> part) {
    if (part.isEmpty()) {
      return;
    }
    Map<Long, String> bad = new LinkedHashMap<>();
    transaction.beginNested();
    try {
      mergeTogether(part, bad);
    } catch (ConstraintViolationException | BadInputException | LimitExceededException refused) {
      transaction.endNested(false);
      if (Failures.isLackOfRoom(refused)) {
        throw refused;
      }
      bound.replaceAll((type, old) -> old.anew(time));
      if (part.size() == 1) {
        reject(
            part.get(0).position(),
            part.get(0).root().fault(String.valueOf(refused.getMessage())).reason());
      } else {
        Lists.partition(part, (part.size() + 1) / 2).forEach(this::merge);
      }
      return;
    }
    transaction.endNested(true);
    bad.forEach(this::reject);
  }

  private void mergeTogether(List<Graph> part, Map<Long, String> bad) {
    Matching matching = new Matching(this::bound, time);
    matching.match(part.stream().map(Graph::root).toList());
    Set<Long> newRoots = new HashSet<>();
    List<GraphChanges> drafts = new ArrayList<>();
    Map<EntityType, List<EntityState>> given = new HashMap<>();
    for (Graph graph : part) {
      try {
        GraphChanges draft = new GraphChanges(this::bound, matching, time, graph.root());
        long key = graph.root().state().key;
        if (roots.contains(key) || !newRoots.add(key)) {
          throw graph.root().fault("An earlier graph of the batch has the same root.");
        }
        accept(draft, given);
        drafts.add(draft);
      } catch (Node.BadGraph fault) {
        bad.put(graph.position(), fault.reason());
      }
    }
    long made = 0;
    long altered = 0;
    for (EntityType type : types.targetsFirst()) {
      EntityWrites writes = new EntityWrites(bound(type), time);
      given.getOrDefault(type, List.of()).forEach(writes::add);
      altered += writes.write();
      made += writes.created();
    }

    // Nothing is counted or remembered before all of the part is written.
    long first =
        given.values().stream()
            .flatMap(List::stream)
            .filter(state -> !seen(state.type).contains(state.key))
            .count();
    created += made;
    changed += altered;
    unchanged += Math.max(0, first - made - altered);
    newRoots.forEach(roots::add);
    given.forEach((type, states) -> states.forEach(state -> seen(type).add(state.key)));
    for (GraphChanges draft : drafts) {
      draft.placed.forEach(child -> placed(child.edge()).add(child.key()));
      draft.missing.forEach(
          child -> missing.computeIfAbsent(child.edge(), absent -> new KeySet()).add(child.key()));
      draft.lists.forEach(
          owner -> lists.computeIfAbsent(owner.edge(), absent -> new KeySet()).add(owner.key()));
    }
  }

  /** Where graphs disagree about an entity that they share, the later one wins. */
  private static void accept(GraphChanges draft, Map<EntityType, List<EntityState>> given) {
    draft.rows.forEach(
        (state, row) -> {
          if (state.given == null) {
            state.given = row;
            state.start = Optional.ofNullable(draft.starts.get(state));
            given.computeIfAbsent(state.type, absent -> new ArrayList<>()).add(state);
          } else {
            state.given.putAll(row);
          }
        });
  }

  private void settle(Edge edge, KeySet children) {
    EntityTable target = bound(edge.target());
    Iterators.partition(children.iterator(), KEYS_AT_ONCE)
        .forEachRemaining(
            keys -> {
              if (edge.relation().whenMissing() instanceof Missing.Mark mark) {
                changed +=
                    set(
                        target,
                        target.holding(target.type().key(), unseen(edge.target(), keys)),
                        RowCheck.changes(target.table(), mark.values(), null));
              } else {
                release(edge, keys.stream().filter(key -> !placed(edge).contains(key)).toList());
                end(edge.target(), unseen(edge.target(), keys));
              }
            });
  }

  /**
   * Takes from their owners those of some children that the batch gives in another place, unless
   * they must have one. Returns the rest.
   */
  private List<Long> release(Edge edge, List<Long> children) {
    EntityTable target = bound(edge.target());
    if (target.table().column(edge.column()).isRequired()) {
      return children;
    }
    changed +=
        set(
            target,
            children.stream().filter(seen(edge.target())::contains).toList(),
            Row.of(edge.column(), null));
    return unseen(edge.target(), children);
  }

  private List<Long> unseen(EntityType type, List<Long> keys) {
    return keys.stream().filter(key -> !seen(type).contains(key)).toList();
  }

  /** Ends entities, what they own, and the links of others to them. Owners may form a cycle. */
  private void end(EntityType type, List<Long> wanted) {
    KeySet visited = ending.computeIfAbsent(type, absent -> new KeySet());
    List<Long> keys = wanted.stream().filter(key -> !visited.contains(key)).toList();
    keys.forEach(visited::add);
    for (List<Long> part : Lists.partition(keys, KEYS_AT_ONCE)) {
      for (Edge edge : types.edges().toList()) {
        edge.owning()
            .filter(owning -> owning.owner().equals(type))
            .ifPresent(
                owning ->
                    end(
                        owning.target(),
                        release(owning, bound(owning.target()).holding(owning.column(), part))));
        if (edge.target().equals(type) && edge.kind() == Relation.Kind.SHARED) {
          EntityType links = edge.link().orElseThrow().target();
          end(links, bound(links).holding(edge.column(), part));
        } else if (edge.target().equals(type) && edge.kind() == Relation.Kind.REFERENCE) {
          changed +=
              set(
                  bound(edge.owner()),
                  bound(edge.owner()).holding(edge.column(), part),
                  Row.of(edge.column(), null));
        }
      }
      ended += bound(type).facts().end(facts(type, part, Row.of()));
    }
  }

  private long set(EntityTable target, List<Long> keys, Row values) {
    return target.facts().put(facts(target.type(), keys, values));
  }

  private List<DatedWrites.Fact> facts(EntityType type, List<Long> keys, Row values) {
    return keys.stream()
        .map(key -> new DatedWrites.Fact(values.with(type.key(), key), time, Optional.empty()))
        .toList();
  }

  private void reject(long position, String reason) {
    rejected.add(new Graphs.Rejection(position, reason));
    if (rejected.size() > tolerated) {
      throw new BadInputException(
          (tolerated == 0
                  ? ""
                  : "More than %s bad, so none is persisted. "
                      .formatted(tolerated == 1 ? "1 graph is" : tolerated + " graphs are"))
              + "Graph "
              + position
              + ", "
              + reason);
    }
  }

  private KeySet seen(EntityType type) {
    return seen.computeIfAbsent(type, absent -> new KeySet());
  }

  private KeySet placed(Edge edge) {
    return placed.computeIfAbsent(edge, absent -> new KeySet());
  }

  private EntityTable bound(EntityType type) {
    return requireNonNull(bound.get(type));
  }
}
