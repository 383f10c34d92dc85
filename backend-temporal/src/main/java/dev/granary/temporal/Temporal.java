package dev.granary.temporal;

import dev.granary.Capability;
import dev.granary.Reader;
import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.query.Filter;
import dev.granary.temporal.graph.GraphSchema;
import dev.granary.temporal.graph.Graphs;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;

/**
 * The past of a store's tables. Each call is all or nothing. Thread-safe, except for the result of
 * {@link #in}.
 *
 * <p>A write dated after the clock's present is bad input, as is any time that has been pruned.
 * Bind a {@link java.time.Clock} in a module passed to {@link dev.granary.Granary#open} to replace
 * the system's.
 */
public interface Temporal {
  Capability CAPABILITY = Capability.of("history", Temporal.class);

  /**
   * An annotation that, set to false, leaves a column out of history, or makes a table an aggregate
   * table.
   */
  String HISTORY_ANNOTATION = "history";

  /** The same calls, recording who makes their transactions and why. */
  Temporal by(String who, String why);

  /**
   * The same calls as part of a transaction, which takes the who and why at once. Reads of the past
   * don't see it.
   */
  Temporal in(Transaction transaction);

  /** The store, with the who and why. */
  Store store();

  /**
   * The store as it was at a valid time. A write to it holds from then until the row's next known
   * change, so late data leaves later facts standing. A row that equals the one of that time by
   * value writes nothing.
   */
  Store at(Instant time);

  /**
   * Sets columns for a portion of valid time, in every version that matches. Returns how many
   * versions changed.
   */
  long update(String table, Filter filter, Row changes, Period portion);

  /**
   * Removes a portion of valid time from every version that matches. Returns how many versions lost
   * some.
   */
  long delete(String table, Filter filter, Period portion);

  /** Makes a whole row true for a portion of valid time, whatever was there. */
  void put(String table, Row row, Period portion);

  /**
   * The tables at a point in time, with the columns of that time. Aggregate tables are not among
   * them.
   */
  Reader asOf(AsOf time);

  /** A row's versions as they are known now, oldest first. It may have been deleted. */
  List<Version> history(String table, Object key);

  /**
   * As {@link #history}, with the versions that are no longer believed, in the order in which they
   * were recorded.
   */
  List<Version> audit(String table, Object key);

  /** The fields that differ between two points, by table, key and column. Close the stream. */
  Stream<FieldChange> changes(AsOf from, AsOf to);

  Stream<FieldChange> changes(String table, AsOf from, AsOf to);

  /**
   * Removes a row from its table, from all history and from every snapshot. Returns how many
   * versions it had.
   */
  long erase(String table, Object key);

  /**
   * Removes the versions that had stopped being true, or believed, by a time, except those that
   * snapshots show. Returns how many.
   */
  long prune(Instant before);

  /**
   * Starts the history of a table that was made with SQL, or takes up changes that SQL made to its
   * columns.
   */
  void adopt(String table);

  /** What happens to a row whose key an aggregate table has. */
  enum OnDuplicate {
    /** The first write wins. */
    SKIP,
    REPLACE
  }

  /** How many rows were written, and how many skipped as they were there already. */
  record Loaded(long written, long skipped) {}

  /** Loads the rows of a report into an aggregate table. Doing it twice changes nothing. */
  Loaded aggregate(String table, Stream<Row> rows, OnDuplicate onDuplicate);

  /** Graphs of records. A component that is named like a relation holds its records. */
  <T extends Record> Graphs<T> graphs(GraphSchema schema, Class<T> root);

  /**
   * Graphs of rows, in which a relation's cell holds a row or a list of rows. Any cell may be
   * {@code Json} instead.
   */
  Graphs<Row> graphs(GraphSchema schema);
}
