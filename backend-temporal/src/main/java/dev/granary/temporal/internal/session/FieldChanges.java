package dev.granary.temporal.internal.session;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import com.google.common.collect.Iterators;
import com.google.common.collect.Streams;
import dev.granary.Change;
import dev.granary.temporal.AsOf;
import dev.granary.temporal.Author;
import dev.granary.temporal.FieldChange;
import dev.granary.temporal.internal.history.Versions;
import dev.granary.temporal.internal.table.TrackedTable;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Splits the rows of a diff into their fields, and looks up who changed them, many rows at once.
 */
public record FieldChanges(HistorySession before, HistorySession after, AsOf later) {
  private static final int BATCH = 200;

  public Iterator<FieldChange> of(Iterator<Change> rows) {
    return Iterators.concat(
        Iterators.transform(
            Iterators.partition(rows, BATCH),
            batch ->
                batch.stream()
                    .collect(groupingBy(Change::table, LinkedHashMap::new, toList()))
                    .values()
                    .stream()
                    .flatMap(this::ofTable)
                    .toList()
                    .iterator()));
  }

  private Stream<FieldChange> ofTable(List<Change> changes) {
    String name = changes.get(0).table();
    Optional<TrackedTable> tracked = after.find(name);
    boolean sameTable =
        before.find(name).map(TrackedTable::id).equals(tracked.map(TrackedTable::id));
    List<Change> known =
        changes.stream().filter(change -> sameTable || change.after().isPresent()).toList();
    IdentityHashMap<Change, Author> authors = new IdentityHashMap<>();
    if (!known.isEmpty()) {
      List<Key> keys =
          known.stream().map(change -> Key.of(change.key().asMap().values().toArray())).toList();
      Streams.forEachPair(
          known.stream(),
          Versions.lastChanges(after.connection(), tracked.orElseThrow(), keys, later).stream(),
          authors::put);
    }
    return changes.stream()
        .flatMap(
            change ->
                fields(
                    change,
                    Optional.ofNullable(authors.get(change))
                        .filter(author -> !author.who().isEmpty())));
  }

  private static Stream<FieldChange> fields(Change change, Optional<Author> by) {
    return Stream.concat(change.after().stream(), change.before().stream())
        .flatMap(row -> row.columns().stream())
        .distinct()
        .map(
            field ->
                new FieldChange(
                    change.table(),
                    change.key(),
                    change.kind(),
                    field,
                    value(change.before(), field),
                    value(change.after(), field),
                    by))
        .filter(
            field -> !Objects.deepEquals(field.before().orElse(null), field.after().orElse(null)));
  }

  private static Optional<Object> value(Optional<Row> row, String field) {
    return row.filter(found -> found.has(field)).map(found -> found.get(field));
  }
}
