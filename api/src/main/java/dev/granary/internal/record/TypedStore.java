package dev.granary.internal.record;

import static dev.granary.TransactionOptions.defaults;

import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.query.Filter;
import dev.granary.record.RecordStore;
import dev.granary.schema.Table;
import dev.granary.value.Increment;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Writes records through any {@link Store}. */
public final class TypedStore<T extends Record> extends TypedReader<T> implements RecordStore<T> {
  private final Store store;
  private final Class<T> recordClass;
  private final Function<String, Table> lastSeen;

  /** {@code lastSeen} gives a table's definition cheaply, and perhaps not as it is now. */
  public TypedStore(
      Store store,
      String table,
      Class<T> type,
      RecordMapping mapping,
      Function<String, Table> lastSeen) {
    super(store, table, type, mapping);
    this.store = store;
    this.recordClass = type;
    this.lastSeen = lastSeen;
  }

  @Override
  public T save(T value) {
    return save(value, List.of());
  }

  @Override
  public T saveBy(T value, String... uniqueColumns) {
    if (uniqueColumns.length == 0) {
      throw new BadInputException("Name the columns of a unique index.");
    }
    return save(value, List.of(uniqueColumns));
  }

  @Override
  public boolean remove(T value) {
    return store.inTransaction(
        defaults().retrying(),
        transaction -> new AggregateSaver(transaction, mapping).remove(type, table, value));
  }

  @Override
  public Key insert(T value) {
    return store.insert(table, inserted(rows().apply(value)));
  }

  @Override
  public Key put(T value) {
    Row row = rows().apply(value);
    return type.version().isEmpty()
        ? store.upsert(table, row)
        : store.inTransaction(defaults().retrying(), transaction -> putVersioned(transaction, row));
  }

  @Override
  public boolean update(T value, Filter onlyIf) {
    Row row = type.toRow(value);
    Key key = store.describe(table).keyOf(row);
    if (type.version().isEmpty()) {
      return store.update(table, key, row, values.of(onlyIf));
    }
    return store.inTransaction(
        defaults().retrying(),
        transaction -> updateVersioned(transaction, key, row, values.of(onlyIf)));
  }

  @Override
  public boolean update(Object key, Row changes, Filter onlyIf) {
    Row cells =
        changes
            .shape()
            .row(
                changes.asMap().values().stream()
                    .map(cell -> cell == null ? null : values.written(cell))
                    .toArray());
    return store.update(
        table,
        key(key),
        type.version()
            .filter(version -> !cells.has(version))
            .map(version -> cells.with(version, new Increment(1)))
            .orElse(cells),
        values.of(onlyIf));
  }

  @Override
  public boolean delete(Object key) {
    return store.delete(table, key(key));
  }

  @Override
  public long insertAll(Stream<T> records) {
    return store.insertAll(table, records.map(rows()).map(this::inserted));
  }

  @Override
  public long putAll(Stream<T> records) {
    Stream<Row> rows = records.map(rows());
    return type.version().isEmpty()
        ? store.upsertAll(table, rows)
        : store.inTransaction(
            defaults().retrying(0),
            transaction ->
                rows.sequential()
                    .map(row -> putVersioned(transaction, row))
                    .mapToLong(key -> 1)
                    .sum());
  }

  /**
   * Inside a transaction at read committed, a second attempt finds the row that another has saved
   * first.
   */
  private T save(T value, List<String> by) {
    Supplier<Object> attempt =
        () ->
            store.inTransaction(
                defaults().retrying(),
                transaction ->
                    new AggregateSaver(transaction, mapping).save(type, table, value, by));
    try {
      return recordClass.cast(attempt.get());
    } catch (ConflictException conflict) {
      if (!(conflict.getCause() instanceof ConstraintViolationException)) {
        throw conflict;
      }
      return recordClass.cast(attempt.get());
    }
  }

  /** Makes rows in which a generated key that is a primitive zero is null. */
  private Function<T, Row> rows() {

    if (type.shape().columns().stream().noneMatch(type::isPrimitive)) {
      return type::toRow;
    }
    Optional<String> key = SavedRow.generatedKey(lastSeen.apply(table)).filter(type::isPrimitive);
    return value -> {
      Row row = type.toRow(value);
      return key.isPresent() && SavedRow.isUnset(row.get(key.get()))
          ? row.with(key.get(), null)
          : row;
    };
  }

  private Row inserted(Row row) {
    return type.version()
        .filter(version -> SavedRow.isUnset(row.get(version)))
        .map(version -> row.with(version, 1))
        .orElse(row);
  }

  private Key putVersioned(Transaction transaction, Row row) {
    Table definition = transaction.describe(table);
    if (row.hasValues(definition.keyColumns())
        && updateVersioned(transaction, definition.keyOf(row), row, Filter.all())) {
      return definition.keyOf(row);
    }
    if (!SavedRow.isUnset(row.get(type.version().orElseThrow()))) {
      throw SavedRow.stale(table);
    }
    return transaction.insert(table, inserted(row));
  }

  /** Returns false if the row is absent, or is of this version and does not match the filter. */
  private boolean updateVersioned(Transaction transaction, Key key, Row row, Filter onlyIf) {
    String version = type.version().orElseThrow();
    long given = SavedRow.number(row.get(version));
    Filter current =
        given == 0
            ? Filter.or(Filter.eq(version, 0), Filter.isNull(version))
            : Filter.eq(version, given);
    if (transaction.update(table, key, row.with(version, given + 1), Filter.and(current, onlyIf))) {
      return true;
    }
    if (transaction
        .get(table, key)
        .filter(stored -> SavedRow.number(stored.get(version)) != given)
        .isPresent()) {
      throw SavedRow.stale(table);
    }
    return false;
  }
}
