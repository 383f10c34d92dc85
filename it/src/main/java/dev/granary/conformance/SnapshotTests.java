package dev.granary.conformance;

import static dev.granary.conformance.Library.author;
import static dev.granary.query.Aggregation.total;
import static dev.granary.query.Filter.eq;
import static dev.granary.query.Query.where;
import static dev.granary.query.Sort.desc;
import static dev.granary.schema.Alteration.annotateColumn;
import static dev.granary.schema.Alteration.describeTable;
import static dev.granary.schema.Alteration.renameColumn;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Snapshot;
import dev.granary.Store;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.NotFoundException;
import dev.granary.query.Filter;
import dev.granary.query.Link;
import dev.granary.query.Query;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Rule 6: a snapshot never changes, and a restore brings it back. */
abstract class SnapshotTests extends Topic {
  SnapshotTests(BackendFixture fixture) {
    super(fixture);
  }

  @BeforeEach
  void loadLibrary() {
    Library.load(storage);
  }

  @Test
  void snapshotsAreListedOldestFirstAndOutliveTheirStorage() {
    Instant start = Instant.now();
    Instant created = snapshots.create("z").created();
    snapshots.create("a");
    snapshots.create("m");
    reopen();
    assertThat(snapshotNames()).containsExactly("z", "a", "m");
    assertThat(snapshots.list()).map(Snapshot::created).isSorted();
    // A server's clock may differ a little from this machine's.
    assertThat(snapshots.open("z").created())
        .isEqualTo(created)
        .isBetween(start.minusSeconds(60), Instant.now().plusSeconds(60));
  }

  @Test
  void laterWritesAndSchemaChangesDoNotReachASnapshot() {
    Map<Table, List<Row>> before = contents(store);
    Snapshot snapshot = snapshots.create("before");
    changeEverything();
    assertThat(contents(snapshot)).isEqualTo(before);
    reopen();
    assertThat(contents(snapshots.open("before"))).isEqualTo(before);
  }

  @Test
  void aSnapshotServesEveryKindOfRead() {
    Snapshot snapshot = snapshots.create("before");
    changeEverything();
    Query query = where(eq("author", 2)).orderBy(desc("title")).limit(1);

    assertThat(snapshot.get("book", 1)).contains(Library.BOOKS.get(0));
    assertThat(snapshot.getAll("author", List.of(4, 3)).values())
        .containsExactly(Library.AUTHORS.get(2));
    assertThat(ids(PagingTests.readInPages(snapshot, "book", query))).containsExactly(4L, 2L);
    assertThat(
            drain(snapshot.stream("book", query.select("id").include(Link.parent("by", "author")))))
        .containsExactly(Row.of("id", 4, "by", author(2, "Austen")));
    assertThat(snapshot.aggregate("book", total().sum("sum", "id")))
        .containsExactly(Row.of("sum", 15));
    assertThat(snapshot.explain("book", query).target()).isNotBlank();
    fails(NotFoundException.class, () -> snapshot.count("sample"), "sample");
  }

  @Test
  void aTransactionThatWasOpenAtTheTimeDoesNotReachASnapshot() throws Exception {
    Map<Table, List<Row>> before = contents(store);
    try (Workers workers = new Workers()) {
      // A backend may make the snapshot at once, or wait for the transaction to end.
      AtomicBoolean madeMeanwhile = new AtomicBoolean();
      Future<Snapshot> making =
          store.inTransaction(
              transaction -> {
                transaction.insert("author", author(4, "Before the snapshot"));
                Future<Snapshot> started = workers.submit(() -> snapshots.create("during"));
                madeMeanwhile.set(Workers.endsSoon(started));
                transaction.delete("book", 1);
                return started;
              });
      Map<Table, List<Row>> captured = contents(Workers.await(making));
      assertThat(captured)
          .isIn(madeMeanwhile.get() ? List.of(before) : List.of(before, contents(store)));
      changeEverything();
      assertThat(contents(snapshots.open("during"))).isEqualTo(captured);
    }
  }

  @Test
  void restoreBringsBackRowsDefinitionsAndRulesForEveryStorage() {
    metadata.alter(
        "author", describeTable("Writers"), annotateColumn("name", "private", Json.of(true)));
    Map<Table, List<Row>> before = contents(store);
    Store other = open().store();
    snapshots.create("before");
    changeEverything();
    assertThat(contents(other)).isNotEqualTo(before);

    snapshots.restore("before");
    assertThat(contents(store)).isEqualTo(before);
    assertThat(contents(other)).isEqualTo(before);
    violates(
        Kind.UNIQUE, "book", List.of("isbn"), () -> other.update("book", 2, Row.of("isbn", "i-1")));
    violates(Kind.REFERENCE, "book", List.of("author"), () -> other.delete("author", 1));
    other.delete("book", 1);
    assertThat(ids("book")).containsExactly(2L, 3L, 4L, 5L);
  }

  @Test
  void everySnapshotStaysThroughARestoreAndTheWritesAfterIt() {
    Map<Table, List<Row>> before = contents(store);
    Snapshot first = snapshots.create("first");
    changeEverything();
    Map<Table, List<Row>> after = contents(store);
    snapshots.create("second");

    snapshots.restore("first");
    store.deleteWhere("book", Filter.all());
    assertThat(contents(first)).isEqualTo(before);
    snapshots.restore("second");
    assertThat(contents(store)).isEqualTo(after);
    assertThat(snapshotNames()).containsExactly("first", "second");
  }

  @Test
  void aStreamKeepsItsRowsThroughARestore() {
    snapshots.create("small");
    store.insertAll("author", Library.authors(4, 3_000));
    try (Workers workers = new Workers();
        Stream<Row> stream = store.stream("author", Query.all())) {
      Iterator<Row> iterator = stream.iterator();
      List<Row> seen = new ArrayList<>(List.of(iterator.next()));
      // A backend may restore at once, or wait for the stream to end.
      Future<?> restoring = workers.run(() -> snapshots.restore("small"));
      Workers.endsSoon(restoring);
      iterator.forEachRemaining(seen::add);
      Workers.await(restoring);
      assertThat(seen).hasSize(3_000);
    }
    assertThat(rows("author")).isEqualTo(Library.AUTHORS);
  }

  @Test
  void aDroppedSnapshotIsGoneEvenIfItsNameIsUsedAgain() {
    Snapshot dropped = snapshots.create("name");
    Snapshot elsewhere = open().snapshots().open("name");
    Snapshot kept = snapshots.create("kept");
    assertThat(dropped.count("book")).isEqualTo(5);
    assertThat(elsewhere.count("book")).isEqualTo(5);
    snapshots.drop("name");
    assertThat(snapshotNames()).containsExactly("kept");

    store.delete("book", 1);
    assertThat(snapshots.create("name").count("book")).isEqualTo(4);
    fails(NotFoundException.class, () -> dropped.count("book"), "name");
    fails(NotFoundException.class, () -> elsewhere.count("book"), "name");
    assertThat(kept.count("book")).isEqualTo(5);
  }

  @Test
  void aTakenNameIsRefusedAndKeepsItsSnapshot() {
    snapshots.create("name");
    store.delete("book", 1);
    badInput(() -> snapshots.create("name"), "name");
    assertThat(snapshots.open("name").count("book")).isEqualTo(5);
  }

  @Test
  void anUnknownSnapshotIsNotFound() {
    snapshots.create("before");
    List<ThrowingCallable> calls =
        List.of(
            () -> snapshots.open("befor"),
            () -> snapshots.restore("befor"),
            () -> snapshots.drop("befor"),
            () -> snapshots.diff("befor"),
            () -> snapshots.diff("before", "befor"));
    calls.forEach(call -> refused(NotFoundException.class, call, "\"befor\"", "\"before\""));
  }

  private void changeEverything() {
    store.put("author", author(5, "Dick"));
    store.update("author", 2, Row.of("name", "Changed"));
    store.delete("author", 3);
    metadata.drop("book");
    metadata.alter("author", renameColumn("name", "pen name"), describeTable("Changed"));
    metadata.create(Samples.table(TEXT));
  }
}
