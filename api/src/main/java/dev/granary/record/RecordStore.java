package dev.granary.record;

import com.google.common.collect.Streams;
import dev.granary.error.UnsupportedException;
import dev.granary.query.Filter;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.stream.Stream;

/**
 * A {@link dev.granary.Store} of one table that takes records. Writes leave alone the columns that
 * the record has no component for, so an older program doesn't erase a newer column. For a
 * generated key, pass null, or zero for a primitive.
 */
public interface RecordStore<T extends Record> extends RecordReader<T> {
  /**
   * Stores a record with the records of its {@link Linked} lists, to any depth, in one transaction.
   * It writes only what differs, and deletes the children that a list no longer has. A list that is
   * null, or that a read has not filled, is left alone. A record whose generated key is null or
   * zero is new, and its null components get their columns' defaults.
   *
   * @return the record as it is stored, with its keys, defaults and {@link Version}
   */
  default T save(T value) {
    throw new UnsupportedException("This view cannot save aggregates.");
  }

  /**
   * As {@link #save}, over the row that has the record's values in the columns of a unique index,
   * if there is one. The record takes that row's key.
   */
  default T saveBy(T value, String... uniqueColumns) {
    throw new UnsupportedException("This view cannot save aggregates.");
  }

  /**
   * Deletes a record's row with all that its {@link Linked} lists stand for, to any depth, and says
   * whether it existed. A stale {@link Version} is a conflict.
   */
  default boolean remove(T value) {
    throw new UnsupportedException("This view cannot remove aggregates.");
  }

  Key insert(T value);

  Key put(T value);

  /** Writes over the row with this record's key, and says whether it exists. */
  default boolean update(T value) {
    return update(value, Filter.all());
  }

  /** As {@link #update(Record)}, only if the stored row matches the filter at that moment. */
  boolean update(T value, Filter onlyIf);

  /**
   * As {@link dev.granary.Store#update(String, Object, Row, Filter)}, for example with an
   * increment.
   */
  default boolean update(Object key, Row changes, Filter onlyIf) {
    throw new UnsupportedException("This store updates only whole records.");
  }

  boolean delete(Object key);

  long insertAll(Stream<T> values);

  default long insertAll(Iterable<T> values) {
    return insertAll(Streams.stream(values));
  }

  long putAll(Stream<T> values);

  default long putAll(Iterable<T> values) {
    return putAll(Streams.stream(values));
  }
}
