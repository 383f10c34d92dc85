package dev.granary;

import dev.granary.internal.record.RecordMapping;
import dev.granary.query.Aggregation;
import dev.granary.query.Filter;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.record.RecordReader;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Reads rows. Each call sees one moment, however long it takes.
 *
 * <p>An unknown table is not found; an unknown column is bad input. A key is a {@link Key} or, if
 * it has one column, the bare value.
 */
public interface Reader extends Catalog {
  Optional<Row> get(String table, Object key);

  /** The rows that exist, under their keys as stored, in the order in which they were asked for. */
  Map<Key, Row> getAll(String table, Collection<?> keys);

  /** Reads the whole result into memory, so give a limit or use {@link #stream} for large ones. */
  Page<Row> query(String table, Query query);

  /**
   * Reads rows as they are consumed, in constant memory. The stream holds a connection until it is
   * closed or exhausted, so use it in try-with-resources.
   */
  Stream<Row> stream(String table, Query query);

  /** As {@link #aggregate}, for many groups. Close the stream. */
  Stream<Row> stream(String table, Aggregation aggregation);

  long count(String table, Filter filter);

  default long count(String table) {
    return count(table, Filter.all());
  }

  default List<Row> aggregate(String table, Aggregation aggregation) {
    try (Stream<Row> groups = stream(table, aggregation)) {
      return groups.toList();
    }
  }

  /** As the other form, with each result as a record whose components have the results' names. */
  default <R extends Record> List<R> aggregate(
      String table, Aggregation aggregation, Class<R> type) {
    return RecordMapping.DEFAULT.aggregate(this, table, aggregation, type);
  }

  /** The first row of a query. */
  default Optional<Row> first(String table, Query query) {
    return query(table, query.limit(1)).rows().stream().findFirst();
  }

  default boolean exists(String table, Filter filter) {
    return first(table, Query.where(filter)).isPresent();
  }

  /**
   * Checks a query and says where it would go, with the engine's statement and plan, without
   * running it.
   */
  Route explain(String table, Query query);

  /** A typed view. The table is looked up on each call, not now. */
  <T extends Record> RecordReader<T> table(String table, Class<T> type);
}
