package dev.granary.temporal.internal.history;

import com.google.common.collect.Iterators;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import java.time.Instant;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The times at which rows of one table were seen, whether or not they had changed. Late data holds
 * only until the next.
 */
public record Observations(SqlConnection connection, int table) {
  /** Stands for the rows themselves, in place of a relation. */
  public static final String ROWS = "";

  private static final int RUNS_AT_ONCE = 10_000;

  /** Notes that the table was given whole. */
  public void addAll(Instant time) {
    add(ROWS, time, List.of("(,)").iterator());
  }

  /**
   * {@code runs} are ranges of keys as PostgreSQL writes them. Those that are known already add
   * nothing.
   */
  public void add(String relation, Instant time, Iterator<String> runs) {
    Iterators.partition(runs, RUNS_AT_ONCE)
        .forEachRemaining(
            part ->
                connection.update(
                    Sql.of(
"""
INSERT INTO _granary.sightings
SELECT given.id, given.relation, given.at, unnest(given.keys - coalesce(
  (SELECT range_agg(keys) FROM _granary.sightings WHERE (id, relation, at) = (given.id, given.relation, given.at)), '{}'))
FROM (SELECT %s AS id, ?::text AS relation, %s AS at, ?::int8multirange AS keys) AS given\
"""
                                .formatted(table, Times.literal(time)))
                        .with(ColumnType.TEXT, relation)
                        .with(ColumnType.TEXT, "{" + String.join(",", part) + "}")));
  }

  /** The next time at which the table was given whole. */
  public Optional<Instant> nextOfAll(Instant time) {
    return Times.query(connection, after(ROWS, Times.literal(time)) + " AND lower_inf(keys)");
  }

  public boolean anyAfter(String relation, Instant time) {
    return Times.query(connection, after(relation, Times.literal(time))).isPresent();
  }

  /** For each of some rows, the next time at which a relation of it was listed. */
  public Map<Long, Instant> next(String relation, Instant time, Collection<Long> keys) {
    return keys.isEmpty() || !anyAfter(relation, time)
        ? Map.of()
        : Lookups.byKey(connection, keys, next(relation, Times.literal(time), "wanted"));
  }

  /** A query for the next sighting of a key. */
  String next(String relation, String time, String key) {
    return after(relation, time) + " AND keys @> " + key;
  }

  private String after(String relation, String time) {
    return "SELECT min(at) FROM _granary.sightings WHERE id = %s AND relation = %s AND at > %s"
        .formatted(table, Sql.literal(relation), time);
  }
}
