package dev.granary.temporal.graph;

import dev.granary.error.UnsupportedException;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.temporal.AsOf;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Graphs of one schema, as objects of one class. */
public interface Graphs<T> {
  /**
   * What a batch did. The counts are of rows, those of link tables too.
   *
   * @param graphs how many were persisted
   * @param rejected those that were skipped
   */
  record Persisted(
      long graphs,
      long created,
      long changed,
      long ended,
      long unchanged,
      List<Rejection> rejected) {}

  /**
   * A bad graph: its place in the batch, from 1, and what is wrong. The reason names the entity by
   * its external id.
   */
  record Rejection(long position, String reason) {}

  /** Skips up to this many bad graphs of a batch. One more fails it. By default the first does. */
  Graphs<T> tolerating(long badGraphs);

  /** Takes more spellings than the standard ones, such as a file's own format of dates. */
  default Graphs<T> readingStrings(StringReading strings) {
    throw new UnsupportedException("These graphs read only the standard spellings.");
  }

  /**
   * Merges graphs as they were at a valid time, all or nothing, and first creates the tables and
   * columns that are missing. It consumes the stream once, in bounded memory; the caller closes it.
   */
  Persisted persist(Stream<T> graphs, Instant time);

  /** As above, and tries again by itself if it loses a race with another writer. */
  Persisted persist(List<T> graphs, Instant time);

  /** The graph whose root has an external id: a {@code Key}, or its one value. */
  Optional<T> find(Object externalId, AsOf time);

  /**
   * The whole graphs of the roots that a query finds, from one moment. Children are in the order of
   * their keys.
   */
  Page<T> query(Query roots, AsOf time);

  /**
   * Erases a root, present or ended, and all that it has ever owned. Shared entities stay. Returns
   * how many versions they had.
   */
  long erase(Object externalId);
}
