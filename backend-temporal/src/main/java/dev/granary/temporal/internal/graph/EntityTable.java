package dev.granary.temporal.internal.graph;

import dev.granary.schema.Table;
import dev.granary.temporal.internal.history.DatedWrites;
import dev.granary.temporal.internal.history.Lookups;
import dev.granary.temporal.internal.history.Timeline;
import dev.granary.temporal.internal.session.PresentTransaction;
import dev.granary.value.Key;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** An entity type with its table and history, in one transaction. */
record EntityTable(
    EntityType type,
    Table table,
    List<String> fields,
    Timeline timeline,
    Lookups lookups,
    DatedWrites facts) {
  static Map<EntityType, EntityTable> all(
      EntityTypes types, PresentTransaction transaction, Instant time) {
    Map<EntityType, EntityTable> bound = new HashMap<>();
    for (EntityType type : types.all()) {
      Table table = transaction.require(type.name());
      types.check(type, table);
      Timeline timeline = transaction.timeline(table, Optional.empty());
      bound.put(
          type,
          new EntityTable(
              type,
              table,
              type.fields(table),
              timeline,
              new Lookups(transaction.writing(), timeline.layout(), time),
              new DatedWrites(timeline, time)));
    }
    return bound;
  }

  /** The same without the facts that a failure has left staged. */
  EntityTable anew(Instant time) {
    return new EntityTable(type, table, fields, timeline, lookups, new DatedWrites(timeline, time));
  }

  long keyOf(Lookups.Found found) {
    return found.row().require(type.key(), Long.class);
  }

  /** The keys of the rows that have one of some keys in a column. */
  List<Long> holding(String column, Collection<Long> keys) {
    return lookups.holding(List.of(column), keys.stream().map(Key::of).toList()).stream()
        .map(this::keyOf)
        .toList();
  }
}
