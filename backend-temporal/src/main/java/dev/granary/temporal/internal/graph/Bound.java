package dev.granary.temporal.internal.graph;

import dev.granary.schema.Table;
import dev.granary.temporal.internal.history.Facts;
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

/** A type with its table, in one transaction. */
record Bound(
    Type type, Table table, List<String> fields, Timeline timeline, Lookups lookups, Facts facts) {
  static Map<Type, Bound> all(Types types, PresentTransaction transaction, Instant time) {
    Map<Type, Bound> bound = new HashMap<>();
    for (Type type : types.all()) {
      Table table = transaction.require(type.name());
      types.check(type, table);
      Timeline timeline = transaction.timeline(table, Optional.empty());
      bound.put(
          type,
          new Bound(
              type,
              table,
              type.fields(table),
              timeline,
              new Lookups(transaction.writing(), timeline.layout(), time),
              new Facts(timeline, time)));
    }
    return bound;
  }

  /** The same without the facts that a failure has left staged. */
  Bound anew(Instant time) {
    return new Bound(type, table, fields, timeline, lookups, new Facts(timeline, time));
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
