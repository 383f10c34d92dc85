package dev.granary.internal.record;

import dev.granary.Reader;
import dev.granary.query.Filter;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.record.RecordReader;
import dev.granary.value.Key;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads records through any {@link Reader}. */
public class TypedReader<T extends Record> implements RecordReader<T> {
  private final Reader reader;
  final String table;
  final RecordType<T> type;

  public TypedReader(Reader reader, String table, Class<T> type) {
    this.reader = reader;
    this.table = table;
    this.type = RecordType.of(type);
  }

  @Override
  public Optional<T> get(Object key) {
    return reader.get(table, key).map(type::fromRow);
  }

  @Override
  public Map<Key, T> getAll(Collection<?> keys) {
    Map<Key, T> records = new LinkedHashMap<>();
    reader.getAll(table, keys).forEach((key, row) -> records.put(key, type.fromRow(row)));
    return Collections.unmodifiableMap(records);
  }

  @Override
  public Page<T> query(Query query) {
    return reader.query(table, query).map(type::fromRow);
  }

  @Override
  public Stream<T> stream(Query query) {
    return reader.stream(table, query).map(type::fromRow);
  }

  @Override
  public long count(Filter filter) {
    return reader.count(table, filter);
  }
}
