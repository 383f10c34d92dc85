package dev.granary.internal.access;

import com.google.common.collect.Iterators;
import com.google.common.collect.Lists;
import dev.granary.Call;
import dev.granary.Operation.Kind;
import dev.granary.Route;
import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.TransactionOptions;
import dev.granary.error.ReadOnlyException;
import dev.granary.internal.check.Keys;
import dev.granary.internal.query.DerivedRead;
import dev.granary.internal.query.DerivedTable;
import dev.granary.internal.rule.Cascades;
import dev.granary.query.Filter;
import dev.granary.query.Lock;
import dev.granary.query.Sort;
import dev.granary.record.RecordStore;
import dev.granary.schema.Table;
import dev.granary.spi.Selection;
import dev.granary.spi.WriteSession;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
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
    return write(
        Call.Kind.UPDATE,
        name,
        found -> found ? 1 : 0,
        name::equals,
        access -> {
          Table table = access.table(name);
          Key checkedKey = Keys.check(table, key);
          Derivation derivation = derivation(access, table);
          Filter filter =
              Filter.and(Keys.matching(table.keyColumns(), checkedKey), derivation.filter(onlyIf));
          Row checked = RowCheck.changes(table, spelled(derivation, changes), checkedKey, true);
          access.takeTurn(table, checkedKey);
          Route route = access.route(Kind.UPDATE, table);
          return matching(
                  access,
                  route,
                  derivation,
                  filter,
                  plain -> access.update(route, table, plain, checked))
              > 0;
        });
  }

  @Override
  public long updateWhere(String name, Filter filter, Row changes) {
    return write(
        Call.Kind.UPDATE,
        name,
        Long::longValue,
        name::equals,
        access -> {
          Table table = access.table(name);
          Derivation derivation = derivation(access, table);
          Filter checkedFilter = derivation.filter(filter);
          Row checked = RowCheck.changes(table, spelled(derivation, changes), null, true);
          Route route = access.route(Kind.UPDATE, table);
          return matching(
              access,
              route,
              derivation,
              checkedFilter,
              plain -> access.update(route, table, plain, checked));
        });
  }

  @Override
  public boolean delete(String name, Object key) {
    return write(
        Call.Kind.DELETE,
        name,
        found -> found ? 1 : 0,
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
    return write(
        Call.Kind.DELETE,
        name,
        Long::longValue,
        deleting(name),
        access -> {
          Table table = access.table(name);
          Keys.columns(table);
          Derivation derivation = derivation(access, table);
          Filter checked = derivation.filter(filter);
          Route route = access.route(Kind.DELETE, table);
          return matching(
              access, route, derivation, checked, plain -> access.delete(route, table, plain));
        });
  }

  @Override
  public long deleteAll(String name, Stream<?> keys) {
    Iterator<?> given = keys.iterator();
    return writeBulk(
        Call.Kind.DELETE,
        name,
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

  /**
   * Makes a write by a filter. If that needs derived columns, the rows are found and locked first,
   * and then named by their keys.
   */
  @SuppressWarnings("ReturnValueIgnored") // A cascade may take rows before their batch does.
  private static long matching(
      Access access,
      Route route,
      Derivation derivation,
      Filter filter,
      ToLongFunction<Filter> write) {
    DerivedTable table = derivation.table();
    if (table.terms().isEmpty()) {
      return write.applyAsLong(filter);
    }
    List<String> key = table.stored().keyColumns();
    Selection keys =
        new Selection(
            table.whole(),
            Row.Shape.of(key),
            filter,
            key.stream().map(Sort::asc).toList(),
            0,
            OptionalLong.empty());
    try (Stream<Row> rows =
        access.stream(
            route, new DerivedRead.Rows(table, keys, false, List.of(), Optional.of(Lock.WAIT)))) {
      long count = 0;
      for (Iterator<List<Key>> batches =
              Iterators.partition(rows.map(table.stored()::keyOf).iterator(), Links.BATCH);
          batches.hasNext(); ) {
        List<Key> batch = batches.next();
        // A cascade of an earlier batch may have taken some of these rows already.
        write.applyAsLong(Keys.matchingAny(key, batch));
        count += batch.size();
      }
      return count;
    }
  }

  /** Changes with their columns as the table spells them. */
  private Row spelled(Derivation derivation, Row changes) {
    Row exact = guard.records().truncated(changes);
    return exact.columns().stream().allMatch(derivation.whole()::hasColumn)
        ? exact
        : Row.Shape.of(Lists.transform(exact.columns(), derivation::own))
            .row(exact.asMap().values().toArray());
  }

  private Key writeRow(String name, RowWrite.Mode mode, Row row) {
    return write(
        Call.Kind.valueOf(mode.name()),
        name,
        key -> 1,
        name::equals,
        access ->
            new RowWrite(access, access.table(name), mode).one(guard.records().truncated(row)));
  }

  private long writeRows(String name, RowWrite.Mode mode, Stream<Row> rows) {
    Iterator<Row> given = guard.records().truncated(rows.iterator());
    return writeBulk(
        Call.Kind.valueOf(mode.name()),
        name,
        mode == RowWrite.Mode.REPLACE ? deleting(name) : name::equals,
        access -> new RowWrite(access, access.table(name), mode).all(given));
  }

  private <T> T write(
      Call.Kind kind,
      String table,
      ToLongFunction<T> rows,
      Predicate<String> touched,
      Function<Access, T> work) {
    return guard.monitor().watch(kind, table, rows, () -> writingRepeatably(touched, work));
  }

  private long writeBulk(
      Call.Kind kind, String table, Predicate<String> touched, Function<Access, Long> work) {
    return guard.monitor().watch(kind, table, Long::longValue, () -> writing(touched, work));
  }

  /** Changes definitions. */
  final <T> T define(Function<Access, T> work) {
    return guard.monitor().watch(Call.Kind.SCHEMA, () -> defining(work));
  }
}
