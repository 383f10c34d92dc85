package dev.granary.conformance;

import static dev.granary.query.Aggregation.groupBy;
import static dev.granary.query.Filter.eq;
import static dev.granary.schema.Alteration.addIndex;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Throwables;
import dev.granary.Snapshot;
import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.error.NotFoundException;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.sql.PlainSql;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

/** Rule 8: errors are of one family, name what is at fault, and are safe to log. */
abstract class ErrorTests extends Topic {
  private static final String SECRET = "hunter2";

  ErrorTests(BackendFixture fixture) {
    super(fixture);
  }

  @Test
  void everyCallOnAnUnknownTableIsNotFoundAndOffersTheNearestNames() {
    Library.load(storage);
    callsOn("bok").forEach(call -> refused(NotFoundException.class, call, "\"bok\"", "\"book\""));
  }

  @Test
  void everyCallOnAClosedStorageIsBadInput() {
    Library.load(storage);
    Snapshot snapshot = snapshots.create("before");
    storage.close();
    storage.close();
    List<ThrowingCallable> calls = new ArrayList<>(callsOn("book"));
    calls.addAll(
        List.of(
            metadata::tables,
            snapshots::list,
            () -> snapshots.create("late"),
            () -> snapshot.count("book"),
            () -> storage.extension(PlainSql.class)));
    calls.forEach(call -> fails(BadInputException.class, call, "closed"));
  }

  @Test
  void aTransactionCannotCommitOnceItsStorageIsClosed() {
    Library.load(storage);
    fails(
        BadInputException.class,
        () ->
            store.transaction(
                transaction -> {
                  transaction.delete("book", 1);
                  storage.close();
                }),
        "closed");
    reopen();
    assertThat(rows("book")).isEqualTo(Library.BOOKS);
  }

  @Test
  void aStreamOrReaderThatOutlivesItsStorageIsBadInput() {
    Library.load(storage);
    try (Stream<Row> stream = store.stream("book", Query.all())) {
      store.read(
          reader -> {
            storage.close();
            return fails(BadInputException.class, () -> reader.count("book"), "closed");
          });
      fails(BadInputException.class, () -> drain(stream), "closed");
    }
  }

  @Test
  void noErrorOrCauseHoldsAValueOfARow() {
    metadata.create(
        Table.of("user")
            .column("name", TEXT)
            .column("code", TEXT)
            .column("boss", TEXT)
            .column("age", LONG)
            .key("name")
            .unique("code")
            .references("boss", "user"));
    Row row = Row.of("name", SECRET, "code", SECRET, "boss", SECRET);
    store.insertAll("user", List.of(row, Row.of("name", "other", "boss", SECRET)));
    List<ThrowingCallable> calls =
        List.of(
            () -> store.insert("user", row),
            () -> store.insertAll("user", List.of(row.with("name", "new"))),
            () -> store.put("user", row.with("boss", SECRET + "?")),
            () -> store.put("user", row.with("age", SECRET)),
            () -> store.put("user", row.with("code", SECRET + "\0")),
            () -> store.delete("user", SECRET),
            () -> store.count("user", eq("age", SECRET)),
            () -> metadata.alter("user", addIndex(Index.uniqueOn("boss"))));
    for (ThrowingCallable call : calls) {
      GranaryException failure = refused(GranaryException.class, call, "user");
      assertThat(Throwables.getStackTraceAsString(failure)).doesNotContain(SECRET);
    }
  }

  private List<ThrowingCallable> callsOn(String table) {
    Row row = Row.of("id", 1);
    return List.of(
        () -> store.describe(table),
        () -> store.get(table, 1),
        () -> store.getAll(table, List.of()),
        () -> store.query(table, Query.all()),
        () -> store.stream(table, Query.all()),
        () -> store.aggregate(table, groupBy("id")),
        () -> store.count(table),
        () -> store.explain(table, Query.all()),
        () -> store.read(reader -> reader.count(table)),
        () -> store.insert(table, row),
        () -> store.put(table, row),
        () -> store.upsert(table, row),
        () -> store.update(table, 1, row),
        () -> store.updateWhere(table, Filter.all(), Row.of()),
        () -> store.delete(table, 1),
        () -> store.deleteWhere(table, Filter.all()),
        () -> store.insertAll(table, List.of()),
        () -> store.putAll(table, List.of()),
        () -> store.upsertAll(table, List.of()),
        () -> store.replaceAll(table, List.of()),
        () -> store.deleteAll(table, List.of()),
        () -> store.transaction(transaction -> transaction.delete(table, 1)),
        () -> metadata.alter(table),
        () -> metadata.drop(table));
  }
}
