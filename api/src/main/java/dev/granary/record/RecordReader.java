package dev.granary.record;

import dev.granary.error.UnsupportedException;
import dev.granary.query.Filter;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.value.Key;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A {@link dev.granary.Reader} of one table that returns records.
 *
 * <p>Each component is the column of its name, or of its {@link ColumnName}. It has the Java class
 * of a {@link dev.granary.schema.ColumnType}, or is a primitive, {@code Integer}, {@code Short},
 * {@code Byte}, {@code Float}, {@code BigInteger}, an enum (text), an array, list, set, map or
 * record (JSON), a {@link Wrapper}, a class with a {@link Converter}, or an {@code Optional} of one
 * of these. The record need not cover every column. A component that the rows lack, and a value
 * that it cannot hold exactly, are bad input.
 */
public interface RecordReader<T extends Record> {
  Optional<T> get(Object key);

  /** A key that is given in the classes of the record's components, as the table holds it. */
  default Key key(Object given) {
    return Key.of(given);
  }

  /**
   * As {@link #get}, with the {@link Linked} lists filled to any depth. They are of one moment,
   * except in a transaction at read committed.
   */
  default Optional<T> load(Object key) {
    throw new UnsupportedException("This view cannot load aggregates.");
  }

  /** As {@link #query}, with the lists filled as by {@link #load}. */
  default Page<T> loadAll(Query query) {
    throw new UnsupportedException("This view cannot load aggregates.");
  }

  Map<Key, T> getAll(Collection<?> keys);

  Page<T> query(Query query);

  /** Close the stream. */
  Stream<T> stream(Query query);

  default Optional<T> first(Query query) {
    return query(query.limit(1)).rows().stream().findFirst();
  }

  default boolean exists(Filter filter) {
    return first(Query.where(filter)).isPresent();
  }

  long count(Filter filter);

  default long count() {
    return count(Filter.all());
  }
}
