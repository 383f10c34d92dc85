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
 * generated key, declare the component as {@code Long} or {@code UUID} and pass null.
 */
public interface RecordStore<T extends Record> extends RecordReader<T> {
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
