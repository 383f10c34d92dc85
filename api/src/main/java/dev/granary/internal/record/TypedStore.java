package dev.granary.internal.record;

import dev.granary.Store;
import dev.granary.query.Filter;
import dev.granary.record.RecordStore;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.stream.Stream;

/** Writes records through any {@link Store}. */
public final class TypedStore<T extends Record> extends TypedReader<T> implements RecordStore<T> {
  private final Store store;

  public TypedStore(Store store, String table, Class<T> type) {
    super(store, table, type);
    this.store = store;
  }

  @Override
  public Key insert(T value) {
    return store.insert(table, type.toRow(value));
  }

  @Override
  public Key put(T value) {
    return store.upsert(table, type.toRow(value));
  }

  @Override
  public boolean update(T value, Filter onlyIf) {
    Row row = type.toRow(value);
    return store.update(table, store.describe(table).keyOf(row), row, onlyIf);
  }

  @Override
  public boolean delete(Object key) {
    return store.delete(table, key);
  }

  @Override
  public long insertAll(Stream<T> values) {
    return store.insertAll(table, values.map(type::toRow));
  }

  @Override
  public long putAll(Stream<T> values) {
    return store.upsertAll(table, values.map(type::toRow));
  }

  @Override
  public boolean update(Object key, Row changes, Filter onlyIf) {
    return store.update(table, key, changes, onlyIf);
  }
}
