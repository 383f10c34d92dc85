package dev.granary.internal.access;

import com.google.common.collect.Iterators;
import dev.granary.Operation.Kind;
import dev.granary.Route;
import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.TransactionOptions;
import dev.granary.error.ReadOnlyException;
import dev.granary.internal.check.FilterCheck;
import dev.granary.internal.check.Keys;
import dev.granary.internal.rule.Cascades;
import dev.granary.query.Filter;
import dev.granary.record.RecordStore;
import dev.granary.schema.Table;
import dev.granary.spi.WriteSession;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Every write of rows, for a store and for a transaction. */
abstract class CheckedStore extends CheckedReader implements Store {
  CheckedStore(BackendGuard guard) {
    super(guard);
  }

  /**
   * Runs a write in the caller's transaction, or in one of its own.
   *
   * @param touched whether the write may change a table
   * @param work may run twice, but only one run gets past {@link Access#writer}
   */
  abstract <T> T writing(Predicate<String> touched, Function<Access, T> work);

  /** As {@link #writing}, for work that consumes no stream and so can run twice. */
  <T> T writingRepeatably(Predicate<String> touched, Function<Access, T> work) {
    return writing(touched, work);
  }

  /** As {@link #writingRepeatably}, for a change of definitions. */
  <T> T defining(Function<Access, T> work) {
    return writing(table -> true, work);
  }

  @Override
  public final <T> T inTransaction(Function<Transaction, T> work) {
    return inTransaction(TransactionOptions.defaults(), work);
  }

  @Override
  public abstract <T> T inTransaction(TransactionOptions options, Function<Transaction, T> work);

  static ReadOnlyException readOnly() {
    return new ReadOnlyException("The transaction is read-only, so it can neither write nor lock.");
  }

  @Override
  public Key insert(String table, Row row) {
    return writeRow(table, RowWrite.Mode.INSERT, row);
  }

  @Override
  public Key put(String table, Row row) {
    return writeRow(table, RowWrite.Mode.PUT, row);
  }

  @Override
  public Key upsert(String table, Row row) {
    return writeRow(table, RowWrite.Mode.UPSERT, row);
  }

  @Override
  public long insertAll(String table, Stream<Row> rows) {
    return writeRows(table, RowWrite.Mode.INSERT, rows);
  }

  @Override
  public long putAll(String table, Stream<Row> rows) {
    return writeRows(table, RowWrite.Mode.PUT, rows);
  }

  @Override
  public long upsertAll(String table, Stream<Row> rows) {
    return writeRows(table, RowWrite.Mode.UPSERT, rows);
  }

  @Override
  public long replaceAll(String table, Stream<Row> rows) {
    return writeRows(table, RowWrite.Mode.REPLACE, rows);
  }

  @Override
  public boolean update(String name, Object key, Row changes, Filter onlyIf) {
    return writingRepeatably(
        name::equals,
        access -> {
          Table table = access.table(name);
          Key checkedKey = Keys.check(table, key);
          Filter filter =
              Filter.and(
                  Keys.matching(table.keyColumns(), checkedKey), FilterCheck.check(table, onlyIf));
          Row checked =
              RowCheck.changes(table, guard.records().truncated(changes), checkedKey, true);
          access.takeTurn(table, checkedKey);
          return access.update(access.route(Kind.UPDATE, table), table, filter, checked) > 0;
        });
  }

  @Override
  public long updateWhere(String name, Filter filter, Row changes) {
    return writingRepeatably(
        name::equals,
        access -> {
          Table table = access.table(name);
          Filter checkedFilter = FilterCheck.check(table, filter);
          Row checked = RowCheck.changes(table, guard.records().truncated(changes), null, true);
          return access.update(access.route(Kind.UPDATE, table), table, checkedFilter, checked);
        });
  }

  @Override
  public boolean delete(String name, Object key) {
    return writingRepeatably(
        deleting(name),
        access -> {
          Table table = access.table(name);
          Key checkedKey = Keys.check(table, key);
          access.takeTurn(table, checkedKey);
          Filter filter = Keys.matching(table.keyColumns(), checkedKey);
          return access.delete(access.route(Kind.DELETE, table), table, filter) > 0;
        });
  }

  @Override
  public long deleteWhere(String name, Filter filter) {
    return writingRepeatably(
        deleting(name),
        access -> {
          Table table = access.table(name);
          Keys.columns(table);
          Filter checked = FilterCheck.check(table, filter);
          return access.delete(access.route(Kind.DELETE, table), table, checked);
        });
  }

  @Override
  public long deleteAll(String name, Stream<?> keys) {
    Iterator<?> given = keys.iterator();
    return writing(
        deleting(name),
        access -> {
          Table table = access.table(name);
          List<String> columns = Keys.columns(table);
          Route route = access.route(Kind.DELETE, table);
          Iterator<Key> checked = Iterators.transform(given, key -> Keys.check(table, key));
          Iterator<List<Key>> batches = Iterators.partition(checked, Links.BATCH);
          WriteSession session = access.writer();
          long deleted = 0;
          while (batches.hasNext()) {
            deleted += session.delete(route, table, Keys.matchingAny(columns, batches.next()));
          }
          return deleted;
        });
  }

  @Override
  public <T extends Record> RecordStore<T> table(String table, Class<T> type) {
    return guard.typed(this, table, type);
  }

  /** The tables that a deletion from one may change. */
  private Predicate<String> deleting(String name) {
    return other ->
        other.equals(name)
            || find(other).stream()
                .flatMap(table -> table.references().stream())
                .anyMatch(Cascades::acts);
  }

  private Key writeRow(String name, RowWrite.Mode mode, Row row) {
    return writingRepeatably(
        name::equals,
        access ->
            new RowWrite(access, access.table(name), mode).one(guard.records().truncated(row)));
  }

  private long writeRows(String name, RowWrite.Mode mode, Stream<Row> rows) {
    Iterator<Row> given = guard.records().truncated(rows.iterator());
    return writing(
        mode == RowWrite.Mode.REPLACE ? deleting(name) : name::equals,
        access -> new RowWrite(access, access.table(name), mode).all(given));
  }
}
