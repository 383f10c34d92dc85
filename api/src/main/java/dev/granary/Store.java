package dev.granary;

import com.google.common.collect.Streams;
import dev.granary.error.UnsupportedException;
import dev.granary.query.Filter;
import dev.granary.record.RecordStore;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Reads and writes rows. Each write is all or nothing, bulk writes too. Once it returns it survives
 * a crash, and every later read sees it.
 *
 * <p>Required columns, keys and unique indexes are checked row by row, references at commit. Bulk
 * writes consume their stream once, in order and in constant memory, and return how many rows it
 * had; the caller closes it.
 */
public interface Store extends Reader {
  /** Adds a row and returns its key, given or generated. Columns that it leaves out are null. */
  Key insert(String table, Row row);

  /** As {@link #insert}, but replaces the whole row if the key exists. */
  Key put(String table, Row row);

  /** As {@link #put}, but an existing row keeps the columns that this one leaves out. */
  Key upsert(String table, Row row);

  /**
   * Sets some columns of a row, and says whether it exists. The changes may repeat the row's key
   * but not change it, and may hold {@linkplain dev.granary.value.Increment increments}.
   */
  default boolean update(String table, Object key, Row changes) {
    return update(table, key, changes, Filter.all());
  }

  /**
   * As {@link #update(String, Object, Row)}, only if the row matches the filter at that moment.
   * Returns false if it is absent or doesn't match.
   */
  boolean update(String table, Object key, Row changes, Filter onlyIf);

  /** Sets some columns, none of them in the key, of every matching row. Returns how many match. */
  long updateWhere(String table, Filter filter, Row changes);

  /** Deletes a row, and says whether it existed. */
  boolean delete(String table, Object key);

  /** Deletes every matching row, and returns how many there were. */
  long deleteWhere(String table, Filter filter);

  long insertAll(String table, Stream<Row> rows);

  default long insertAll(String table, Iterable<Row> rows) {
    return insertAll(table, Streams.stream(rows));
  }

  /** Of rows with the same key, the last wins. */
  long putAll(String table, Stream<Row> rows);

  default long putAll(String table, Iterable<Row> rows) {
    return putAll(table, Streams.stream(rows));
  }

  long upsertAll(String table, Stream<Row> rows);

  default long upsertAll(String table, Iterable<Row> rows) {
    return upsertAll(table, Streams.stream(rows));
  }

  /** Makes these the table's only rows. Two with the same key are a constraint violation. */
  long replaceAll(String table, Stream<Row> rows);

  default long replaceAll(String table, Iterable<Row> rows) {
    return replaceAll(table, Streams.stream(rows));
  }

  /** Deletes the rows with these keys, and returns how many existed. */
  long deleteAll(String table, Stream<?> keys);

  default long deleteAll(String table, Iterable<?> keys) {
    return deleteAll(table, Streams.stream(keys));
  }

  /**
   * Runs work as one {@link Transaction}, by default a serializable one. It commits if the work
   * returns; if the work throws, it rolls back and the same exception comes out. It is not retried,
   * unless {@code granary.transactions} says so.
   *
   * <p>Inside the work, write through the transaction. A write from the same thread through the
   * store itself would wait for the transaction forever, and is refused as bad input.
   */
  <T> T inTransaction(Function<Transaction, T> work);

  /**
   * As {@link #inTransaction(Function)}, with options. A nested transaction can be read-only. All
   * else is decided by the outermost one, and a stronger isolation than it has is bad input.
   */
  default <T> T inTransaction(TransactionOptions options, Function<Transaction, T> work) {
    if (!options.retrying(0).equals(TransactionOptions.defaults().retrying(0))
        || options.retries().orElse(0) > 0) {
      throw new UnsupportedException("This store takes no options for a transaction.");
    }
    return inTransaction(work);
  }

  /** As {@link #inTransaction(TransactionOptions, Function)}, for work without a result. */
  default void transaction(TransactionOptions options, Consumer<Transaction> work) {
    inTransaction(
        options,
        transaction -> {
          work.accept(transaction);
          return true;
        });
  }

  /** As {@link #inTransaction(Function)}, for work without a result. */
  default void transaction(Consumer<Transaction> work) {
    inTransaction(
        transaction -> {
          work.accept(transaction);
          return true;
        });
  }

  /**
   * Runs several reads that all see the moment of this call. Writers are not held up. The reader is
   * for this thread, and ends, with its streams, when the work returns.
   */
  <T> T read(Function<Reader, T> work);

  @Override
  <T extends Record> RecordStore<T> table(String table, Class<T> type);

  /**
   * The same store, whose transactions and single writes have these options unless they set their
   * own. A {@link Transaction} refuses this.
   */
  default Store with(TransactionOptions options) {
    throw new UnsupportedException("This store takes no other options.");
  }
}
