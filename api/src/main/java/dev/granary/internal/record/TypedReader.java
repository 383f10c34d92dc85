package dev.granary.internal.record;

import dev.granary.Reader;
import dev.granary.Store;
import dev.granary.query.Filter;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.record.RecordReader;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads records through any {@link Reader}. */
public class TypedReader<T extends Record> implements RecordReader<T> {
  private final Reader reader;
  final String table;
  final RecordType<T> type;
  final RecordMapping mapping;
  final FilterValues values;

  public TypedReader(Reader reader, String table, Class<T> type, RecordMapping mapping) {
    this.reader = reader;
    this.table = table;
    this.type = mapping.type(type);
    this.mapping = mapping;
    this.values = new FilterValues(mapping);
  }

  @Override
  public Optional<T> get(Object key) {
    return reader.get(table, key(key)).map(type::fromRow);
  }

  @Override
  public Page<T> loadAll(Query query) {
    if (type.lists().isEmpty()) {
      return query(query);
    }
    Function<Reader, Page<T>> load =
        moment -> {
          Page<Row> page = moment.query(table, converted(query));
          Iterator<T> records =
              new AggregateLoader(moment, mapping).load(type, table, page.rows()).iterator();
          return page.map(row -> records.next());
        };
    return atOneMoment(load);
  }

  @Override
  public Optional<T> load(Object key) {
    if (type.lists().isEmpty()) {
      return get(key);
    }
    Function<Reader, Optional<T>> load =
        moment ->
            new AggregateLoader(moment, mapping)
                .load(type, table, moment.get(table, key(key)).stream().toList()).stream()
                    .findFirst();
    return atOneMoment(load);
  }

  @Override
  public Map<Key, T> getAll(Collection<?> keys) {
    Map<Key, T> records = new LinkedHashMap<>();
    reader
        .getAll(table, keys.stream().map(this::key).toList())
        .forEach((key, row) -> records.put(key, type.fromRow(row)));
    return Collections.unmodifiableMap(records);
  }

  @Override
  public Page<T> query(Query query) {
    return reader.query(table, converted(query)).map(type::fromRow);
  }

  @Override
  public Stream<T> stream(Query query) {
    return reader.stream(table, converted(query)).map(type::fromRow);
  }

  @Override
  public long count(Filter filter) {
    return reader.count(table, values.of(filter));
  }

  @Override
  public final Key key(@Nullable Object given) {
    return given instanceof Key whole
        ? Key.of(whole.values().stream().map(values::written).toArray())
        : Key.of(given == null ? null : values.written(given));
  }

  private <R> R atOneMoment(Function<Reader, R> reads) {
    return reader instanceof Store store ? store.read(reads) : reads.apply(reader);
  }

  private Query converted(Query query) {
    return query.withFilter(values.of(query.filter()));
  }
}
