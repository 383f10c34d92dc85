package dev.granary.conformance;

import static dev.granary.conformance.Library.author;
import static dev.granary.conformance.Library.book;
import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.isNull;
import static dev.granary.schema.ColumnType.DECIMAL;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Store;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.query.Filter;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Rule 3: required columns, unique indexes and references, with the same errors everywhere. */
abstract class ConstraintTests extends Topic {
  ConstraintTests(BackendFixture fixture) {
    super(fixture);
  }

  @BeforeEach
  void loadLibrary() {
    Library.load(storage);
  }

  @Test
  void everyWriteEnforcesRequiredColumns() {
    assertEveryWriteViolates(Kind.REQUIRED, "title", null);
    violates(Kind.REQUIRED, "book", List.of("title"), () -> store.put("book", Row.of("id", 1)));
    violates(Kind.REQUIRED, "book", List.of("title"), () -> store.upsert("book", Row.of("id", 6)));
  }

  @Test
  void everyWriteEnforcesUniqueIndexes() {
    assertEveryWriteViolates(Kind.UNIQUE, "isbn", "i-1");
    violates(
        Kind.UNIQUE,
        "book",
        List.of("isbn"),
        () -> store.updateWhere("book", isNull("isbn"), Row.of("isbn", "same")));
  }

  @Test
  void everyWriteEnforcesReferences() {
    assertEveryWriteViolates(Kind.REFERENCE, "author", 99);
  }

  @Test
  void ofSeveralBrokenRulesTheFirstKindIsReported() {
    violates(
        Kind.REQUIRED,
        "book",
        List.of("title"),
        () -> store.insert("book", book(1, null, "i-2", 99)));
    violates(Kind.KEY, "book", List.of("id"), () -> store.insert("book", book(1, "A", "i-2", 99)));
    violates(
        Kind.UNIQUE, "book", List.of("isbn"), () -> store.insert("book", book(6, "A", "i-2", 99)));
  }

  @Test
  void aTakenKeyIsReportedBeforeAUniqueIndexWhateverTheKeysType() {
    metadata.create(
        Samples.table(TEXT).column("code", TEXT).key("code").unique("value").unique("id"));
    Row row = Row.of("id", 1, "value", "a", "code", "c");
    store.insert("sample", row);
    violates(Kind.KEY, "sample", List.of("code"), () -> store.insert("sample", row));
    violates(Kind.KEY, "sample", List.of("code"), () -> store.insertAll("sample", List.of(row)));
  }

  @Test
  void aUniqueIndexIgnoresRowsWithANullAndComparesByValue() {
    metadata.create(Samples.table(DECIMAL).column("code", TEXT).unique("code", "value"));
    Row.Shape shape = Row.Shape.of("id", "code", "value");
    store.insertAll(
        "sample",
        List.of(
            shape.row(1, "a", null),
            shape.row(2, "a", null),
            shape.row(3, "a", 1),
            shape.row(4, "A", 1),
            shape.row(5, "a ", 1)));
    assertThat(store.count("sample")).isEqualTo(5);
    violates(
        Kind.UNIQUE,
        "sample",
        List.of("code", "value"),
        () -> store.insert("sample", shape.row(6, "a", decimal("1.0"))));
  }

  @Test
  void aRowThatIsReferredToCanBeReplacedButNotDeleted() {
    store.put("author", author(1, "Frank Herbert"));
    assertThat(rows("book")).isEqualTo(Library.BOOKS);
    violates(Kind.REFERENCE, "book", List.of("author"), () -> store.delete("author", 1));
    violates(
        Kind.REFERENCE, "book", List.of("author"), () -> store.deleteAll("author", List.of(3, 2)));
    violates(
        Kind.REFERENCE, "book", List.of("author"), () -> store.deleteWhere("author", Filter.all()));
    assertThat(store.delete("author", 3)).isTrue();
  }

  @Test
  void aUniqueValueThatIsReferredToCannotChange() {
    metadata.create(
        Samples.table(TEXT).references(Reference.of(List.of("value"), "book", List.of("isbn"))));
    store.insert("sample", Row.of("id", 1, "value", "i-1"));
    violates(
        Kind.REFERENCE,
        "sample",
        List.of("value"),
        () -> store.update("book", 1, Row.of("isbn", "x")));
    violates(
        Kind.REFERENCE,
        "sample",
        List.of("value"),
        () -> store.put("book", book(1, "Dune", null, 1)));
    assertThat(store.update("book", 2, Row.of("isbn", "x"))).isTrue();
  }

  @Test
  void aCompositeReferenceWithANullPartIsNotChecked() {
    metadata.create(
        Table.of("shelf").column("room", TEXT).column("id", LONG).key("room", "id"),
        Samples.table(TEXT)
            .column("shelf", LONG)
            .references(Reference.of(List.of("value", "shelf"), "shelf")));
    store.insertAll(
        "shelf", List.of(Row.of("room", "attic", "id", 1), Row.of("room", "hall", "id", 2)));
    store.insert("sample", Row.of("id", 1, "value", "nowhere"));
    violates(
        Kind.REFERENCE,
        "sample",
        List.of("value", "shelf"),
        () -> store.insert("sample", Row.of("id", 2, "value", "attic", "shelf", 2)));
  }

  @Test
  void referencesAreCheckedAtCommitSoAnyOrderWorks() {
    store.transaction(
        transaction -> {
          transaction.insert("book", book(6, "Ubik", null, 9));
          transaction.delete("author", 1);
          transaction.insert("book", book(7, "Dangling for a while", null, 99));
          transaction.insertAll("author", List.of(author(9, "Dick"), author(1, "Back")));
          transaction.delete("book", 7);
        });
    assertThat(ids("book")).containsExactly(1L, 2L, 3L, 4L, 5L, 6L);
  }

  @Test
  void aReferenceStillDanglingAtCommitUndoesTheTransaction() {
    AtomicBoolean reachedTheEnd = new AtomicBoolean();
    violates(
        Kind.REFERENCE,
        "book",
        List.of("author"),
        () ->
            store.transaction(
                transaction -> {
                  transaction.transaction(
                      nested -> nested.insert("book", book(6, "Ubik", null, 9)));
                  transaction.insert("author", author(8, "Another"));
                  reachedTheEnd.set(true);
                }));
    assertThat(reachedTheEnd).isTrue();
  }

  @Test
  void referencesAreCheckedBeforeASchemaChange() {
    violates(
        Kind.REFERENCE,
        "book",
        List.of("author"),
        () ->
            store.transaction(
                transaction -> {
                  transaction.insert("book", book(6, "Ubik", null, 9));
                  transaction.metadata().drop("book");
                }));
  }

  @Test
  void tablesAndRowsCanReferToEachOtherInACycle() {
    metadata.create(partner("hen", "egg"), partner("egg", "hen"));
    store.transaction(
        transaction -> {
          transaction.insert("hen", Row.of("id", 1, "other", 2));
          transaction.insert("egg", Row.of("id", 2, "other", 1));
        });
    violates(Kind.REFERENCE, "egg", List.of("other"), () -> store.delete("hen", 1));
    snapshots.create("cycle");
    metadata.drop("hen", "egg");
    assertThat(metadata.tables()).containsExactly(Library.AUTHOR, Library.BOOK);
    snapshots.restore("cycle");
    assertThat(rows("hen")).containsExactly(Row.of("id", 1, "other", 2));
  }

  @Test
  void aBulkWriteMayReferToRowsLaterInItsStream() {
    metadata.create(partner("ring", "ring"));
    store.insertAll(
        "ring",
        IntStream.range(0, 2_500).mapToObj(id -> Row.of("id", id, "other", (id + 1_300) % 2_500)));
    assertThat(store.deleteAll("ring", LongStream.range(0, 2_500).boxed())).isEqualTo(2_500);
  }

  private static Table partner(String name, String other) {
    return Table.of(name)
        .column("id", LONG)
        .column("other", LONG)
        .key("id")
        .required("other")
        .references("other", other);
  }

  private void assertEveryWriteViolates(Kind kind, String column, @Nullable Object value) {
    Row fresh = book(6, "Ubik", "i-6", 1).with(column, value);
    Row existing = fresh.with("id", 2);
    Row change = Row.of(column, value);
    List<ThrowingCallable> writes =
        List.of(
            () -> store.insert("book", fresh),
            () -> store.put("book", fresh),
            () -> store.put("book", existing),
            () -> store.upsert("book", fresh),
            () -> store.upsert("book", change.with("id", 2)),
            () -> store.update("book", 2, change),
            () -> store.updateWhere("book", eq("id", 2), change),
            () -> store.insertAll("book", List.of(book(7, "Fine", null, 1), fresh)),
            () -> store.putAll("book", List.of(book(7, "Fine", null, 1), existing)),
            () -> store.upsertAll("book", List.of(book(7, "Fine", null, 1), existing)),
            () -> store.replaceAll("book", List.of(Library.BOOKS.get(0), fresh)));
    writes.forEach(write -> violates(kind, "book", List.of(column), write));
  }

  @Test
  void aWriteOfARowThatRefersToItselfHidesNoBrokenReference() {
    metadata.create(
        Table.of("node")
            .column("id", ColumnType.DECIMAL)
            .column("code", ColumnType.TEXT)
            .column("up", ColumnType.DECIMAL)
            .column("peer", ColumnType.TEXT)
            .key("id")
            .unique("code")
            .references("up", "node")
            .references(Reference.of(List.of("peer"), "node", List.of("code"))));
    store.insert("node", Row.of("id", 1, "code", "a", "up", 1, "peer", "a"));
    for (Consumer<Store> write :
        List.<Consumer<Store>>of(
            tx -> tx.upsert("node", Row.of("id", 1)),
            tx -> tx.update("node", 1, Row.of("code", "a")))) {
      violates(
          Kind.REFERENCE,
          "node",
          List.of("up"),
          () ->
              store.transaction(
                  tx -> {
                    tx.insert("node", Row.of("id", 2, "up", 9));
                    write.accept(tx);
                  }));
    }
  }

  @Test
  void aRowMayReferToItselfInAnotherSpelling() {
    metadata.create(
        Table.of("node")
            .column("id", ColumnType.DECIMAL)
            .column("up", ColumnType.DECIMAL)
            .key("id")
            .references("up", "node"));
    store.insert("node", Row.of("id", 1, "up", new BigDecimal("1.0")));
    store.update("node", 1, Row.of("up", new BigDecimal("1.00")));
    assertThat(store.get("node", 1))
        .contains(Row.of("id", BigDecimal.ONE, "up", new BigDecimal("1.00")));
    violates(
        Kind.REFERENCE,
        "node",
        List.of("up"),
        () ->
            store.insertAll(
                "node",
                List.of(Row.of("id", 2, "up", new BigDecimal("2.0")), Row.of("id", 3, "up", 9))));
  }
}
