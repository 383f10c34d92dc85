package dev.granary.temporal.internal.graph;

import static java.util.Objects.requireNonNull;

import dev.granary.schema.Table;
import dev.granary.temporal.graph.Relation;
import dev.granary.temporal.internal.history.Lookups;
import dev.granary.temporal.internal.session.Erasure;
import dev.granary.temporal.internal.session.PresentTransaction;
import dev.granary.temporal.internal.table.Layout;
import dev.granary.value.Key;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/**
 * Erases entities with all that they have ever owned, and the link rows that have ever led to them.
 */
final class GraphErasure {
  private final EntityTypes types;
  private final Map<EntityType, EntityTable> bound;
  private final PresentTransaction transaction;
  private final Consumer<Table> announce;
  private final Map<EntityType, Set<Long>> visited = new HashMap<>();

  GraphErasure(
      EntityTypes types,
      Map<EntityType, EntityTable> bound,
      PresentTransaction transaction,
      Consumer<Table> announce) {
    this.types = types;
    this.bound = bound;
    this.transaction = transaction;
    this.announce = announce;
  }

  /** Returns how many versions they had. */
  long erase(EntityType type, List<Long> wanted) {
    List<Long> keys =
        wanted.stream()
            .filter(visited.computeIfAbsent(type, absent -> new HashSet<>())::add)
            .toList();
    if (keys.isEmpty()) {
      return 0;
    }
    announce.accept(requireNonNull(bound.get(type)).table());
    long versions = 0;
    for (Edge edge : types.edges().toList()) {
      Edge owning = edge.owning().orElse(null);
      if (owning != null && edge.owner().equals(type)) {
        versions += eraseOwned(owning.target(), owning.column(), keys);
      }
      if (owning != null && edge.kind() == Relation.Kind.SHARED && edge.target().equals(type)) {
        versions += eraseOwned(owning.target(), edge.column(), keys);
      }
    }
    return versions + new Erasure(transaction).erase(type.name(), keys);
  }

  /** One that has moved to another owner stays, without the versions that it had here. */
  private long eraseOwned(EntityType type, String column, List<Long> owners) {
    EntityTable owned = requireNonNull(bound.get(type));
    List<Key> wanted = owners.stream().map(Key::of).toList();
    Set<Long> keys =
        owned.lookups().ever(List.of(column), wanted).stream()
            .map(owned::keyOf)
            .collect(Collectors.toSet());
    Set<Long> erasedOwners = Set.copyOf(owners);
    owned.lookups().holding(List.of(type.key()), keys.stream().map(Key::of).toList()).stream()
        .filter(
            found ->
                found.row().get(column) != null
                    && !erasedOwners.contains(found.row().get(column, Long.class)))
        .forEach(moved -> keys.remove(owned.keyOf(moved)));
    Layout layout = owned.timeline().layout();
    return erase(type, List.copyOf(keys))
        + Lookups.delete(
            transaction.writing(),
            layout.tracked().history(),
            List.of(layout.slot(column)),
            wanted);
  }
}
