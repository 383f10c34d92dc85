package dev.granary.temporal.internal.graph;

import static java.util.Objects.requireNonNull;

import dev.granary.internal.access.RowCheck;
import dev.granary.temporal.internal.history.DatedWrites;
import dev.granary.temporal.internal.table.TrackedTable;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Writes the entities of one type that some graphs gave, with a few statements for all. */
final class EntityWrites {
  private final EntityTable bound;
  private final Instant time;
  private final boolean leavesOut;

  /**
   * In the order in which they are written: what came before the time, what is known to be new,
   * changes to open versions, what may be new, and what follows.
   */
  private final List<DatedWrites.Fact> earlier = new ArrayList<>();

  private final List<DatedWrites.Fact> certain = new ArrayList<>();
  private final List<DatedWrites.Fact> latest = new ArrayList<>();
  private final List<DatedWrites.Fact> likely = new ArrayList<>();
  private final List<DatedWrites.Fact> later = new ArrayList<>();
  private long created;

  /** Whether any that is certain has a past, or a period other than from the time on. */
  private boolean dated;

  EntityWrites(EntityTable bound, Instant time) {
    this.bound = bound;
    this.time = time;
    this.leavesOut = bound.table().columns().stream().anyMatch(TrackedTable::isLeftOut);
  }

  void add(EntityState state) {
    Map<String, @Nullable Object> given = requireNonNull(state.given);
    Optional<Instant> end =
        bound
            .type()
            .entity
            .end()
            .flatMap(field -> GraphChanges.timeOf(given.get(field)))
            .filter(ended -> !ended.isAfter(time));
    if (!state.exists()) {
      create(state, given, end);
    } else if (end.isPresent() && hasJustEnded(state, end.get())) {
      Map<String, @Nullable Object> ending = new LinkedHashMap<>(given);
      ending
          .keySet()
          .removeIf(
              column -> !column.equals(bound.type().key()) && !beforeEnd().containsKey(column));
      earlier.add(fact(ending, end.get(), Optional.empty()));
      certain.add(fact(given, time, Optional.empty()));
      dated = true;
    } else if (leavesOut) {
      likely.add(fact(given, time, Optional.empty()));
    } else if (differs(given, state.row())) {
      (requireNonNull(state.stored).open() ? latest : likely)
          .add(fact(given, time, Optional.empty()));
    }
  }

  long created() {
    return created;
  }

  /** Returns how many entities that existed have changed. */
  long write() {
    write(earlier);
    if (leavesOut || dated || !bound.facts().tryPutLatest(certain, false)) {
      write(certain);
    }
    long changed = certain.size() - created;
    if (bound.facts().tryPutLatest(latest, true)) {
      changed += latest.size();
    } else {
      likely.addAll(latest);
    }
    changed += write(likely);
    write(later);
    return changed;
  }

  private void create(
      EntityState state, Map<String, @Nullable Object> given, Optional<Instant> end) {
    created++;
    Instant start = state.start.orElse(time);
    Map<String, @Nullable Object> last = new LinkedHashMap<>(given);
    if (end.filter(start::isBefore).isPresent()) {
      Map<String, @Nullable Object> first = new LinkedHashMap<>(given);
      first.putAll(beforeEnd());
      earlier.add(fact(first, start, end));
      first.forEach((column, value) -> last.putIfAbsent(column, null));
      start = end.get();
    }
    certain.add(fact(last, start, state.until));
    dated |= state.stored != null || state.start.isPresent() || state.until.isPresent();
    state.mark.ifPresent(
        mark ->
            later.add(
                new DatedWrites.Fact(
                    RowCheck.changes(bound.table(), mark.row(), null)
                        .with(bound.type().key(), state.key),
                    mark.from(),
                    mark.until())));
  }

  private boolean differs(Map<String, @Nullable Object> given, Row stored) {
    for (Map.Entry<String, @Nullable Object> cell : given.entrySet()) {
      Object old = stored.get(cell.getKey());
      if (!Objects.equals(cell.getValue(), old)
          && !Parser.same(bound.table().column(cell.getKey()).type(), cell.getValue(), old)) {
        return true;
      }
    }
    return false;
  }

  private boolean hasJustEnded(EntityState state, Instant end) {
    String field = bound.type().entity.end().orElseThrow();
    return state.row().has(field)
        && state.row().get(field) == null
        && end.isAfter(requireNonNull(state.stored).from());
  }

  private Map<String, @Nullable Object> beforeEnd() {
    Map<String, @Nullable Object> values = new LinkedHashMap<>();
    values.put(bound.type().entity.end().orElseThrow(), null);
    values.putAll(RowCheck.changes(bound.table(), bound.type().entity.beforeEnd(), null).asMap());
    return values;
  }

  private long write(List<DatedWrites.Fact> facts) {
    return facts.stream()
        .collect(
            Collectors.groupingBy(
                fact -> Set.copyOf(fact.row().columns()), LinkedHashMap::new, Collectors.toList()))
        .values()
        .stream()
        .mapToLong(bound.facts()::put)
        .sum();
  }

  private static DatedWrites.Fact fact(
      Map<String, @Nullable Object> row, Instant from, Optional<Instant> until) {
    return new DatedWrites.Fact(Row.from(row), from, until);
  }
}
