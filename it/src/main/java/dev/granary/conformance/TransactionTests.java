package dev.granary.conformance;

import static dev.granary.conformance.Library.author;
import static dev.granary.conformance.Library.authors;
import static dev.granary.conformance.Library.book;
import static dev.granary.schema.Alteration.addColumn;
import static dev.granary.schema.Alteration.describeTable;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Throwables;
import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.GranaryException;
import dev.granary.error.NotFoundException;
import dev.granary.query.Query;
import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Rule 5: a transaction is all or nothing, across tables, and sees its own writes. */
abstract class TransactionTests extends Topic {
  TransactionTests(BackendFixture fixture) {
    super(fixture);
  }

  @BeforeEach
  void loadLibrary() {
    Library.load(storage);
  }

  @Test
  void aTransactionSeesItsOwnWritesAndNobodyElseDoesUntilItCommits() {
    Map<Table, List<Row>> before = contents(store);
    Store other = open().store();
    Map<Table, List<Row>> inside =
        store.inTransaction(
            transaction -> {
              changeEverything(transaction);
              assertThat(transaction.get("book", 6))
                  .contains(book(6, "Ubik", null, 4).with("year", null));
              assertThat(transaction.count("author")).isEqualTo(4);
              assertThat(transaction.<Long>read(reader -> reader.count("author"))).isEqualTo(4);
              // A reader of a table whose definition is changing may have to wait.
              assertThat(rows("author")).isEqualTo(Library.AUTHORS);
              assertThat(other.query("author", Query.all()).rows()).isEqualTo(Library.AUTHORS);
              assertThat(other.tables()).containsExactlyElementsOf(before.keySet());
              return contents(transaction);
            });
    assertThat(contents(store)).isEqualTo(inside).isNotEqualTo(before);
    assertThat(contents(other)).isEqualTo(inside);
  }

  @Test
  void whatTheWorkThrowsComesOutOnceAndUndoesRowsAndSchemaChanges() {
    for (Throwable thrown :
        List.of(
            new IllegalStateException(),
            new StackOverflowError(),
            new ConflictException("again"))) {
      AtomicInteger runs = new AtomicInteger();
      Consumer<Transaction> work =
          transaction -> {
            runs.incrementAndGet();
            changeEverything(transaction);
            Throwables.throwIfUnchecked(thrown);
          };
      assertThat(refused(Throwable.class, () -> store.transaction(work))).isSameAs(thrown);
      assertThat(runs).hasValue(1);
    }
  }

  @Test
  void aFailedWriteSpoilsTheTransactionEvenIfItIsCaught() {
    for (Row bad : List.of(author(1, "Taken"), Row.of("id", "bad"))) {
      badInput(
          () ->
              store.transaction(
                  transaction -> {
                    transaction.insert("author", author(4, "Dick"));
                    fails(GranaryException.class, () -> transaction.insert("author", bad));
                    fails(BadInputException.class, () -> transaction.count("author"));
                    fails(BadInputException.class, () -> transaction.delete("book", 1));
                  }),
          "nested");
    }
  }

  @Test
  void aRefusedReadSpoilsNothing() {
    store.transaction(
        transaction -> {
          fails(NotFoundException.class, () -> transaction.count("missing"));
          fails(BadInputException.class, () -> transaction.get("book", "1"));
          transaction.delete("book", 1);
        });
    assertThat(ids("book")).containsExactly(2L, 3L, 4L, 5L);
  }

  @Test
  void aNestedTransactionRollsBackAlone() {
    Consumer<Transaction> failing =
        nested -> {
          nested.transaction(TransactionTests::changeEverything);
          nested.insert("author", author(1, "Taken"));
        };
    store.transaction(
        transaction -> {
          transaction.insert("author", author(7, "Before"));
          fails(ConstraintViolationException.class, () -> transaction.transaction(failing));
          assertThat(transaction.tables()).containsExactly(Library.AUTHOR, Library.BOOK);
          transaction.transaction(nested -> nested.insert("book", book(8, "Kept", null, 7)));
        });
    assertThat(ids("author")).containsExactly(1L, 2L, 3L, 7L);
    assertThat(ids("book")).containsExactly(1L, 2L, 3L, 4L, 5L, 8L);
  }

  @Test
  void aFinishedNestedTransactionIsUndoneWithItsParent() {
    refused(
        IllegalStateException.class,
        () ->
            store.transaction(
                transaction -> {
                  transaction.transaction(TransactionTests::changeEverything);
                  throw new IllegalStateException();
                }));
  }

  @Test
  void aDanglingReferenceComesBackWhenItsRepairIsUndone() {
    Consumer<Transaction> repair =
        nested -> {
          nested.insert("author", author(9, "Repair"));
          nested.metadata().alter("author", describeTable("Checks the references"));
          throw new IllegalStateException();
        };
    violates(
        Kind.REFERENCE,
        "book",
        List.of("author"),
        () ->
            store.transaction(
                transaction -> {
                  transaction.insert("book", book(6, "Ubik", null, 9));
                  fails(IllegalStateException.class, () -> transaction.transaction(repair));
                }));
  }

  @Test
  void aTransactionAndItsStreamsEndWithTheWork() {
    Transaction escaped = store.inTransaction(transaction -> transaction);
    badInput(() -> escaped.delete("book", 1), "ended");
    badInput(() -> escaped.metadata().drop("book"), "ended");
    Stream<Row> stream =
        store.inTransaction(transaction -> transaction.stream("book", Query.all()));
    badInput(() -> drain(stream), "closed");
  }

  @Test
  void aWriteThatWouldWaitForItsOwnTransactionIsRefused() {
    snapshots.create("before");
    List<Runnable> calls =
        List.of(
            () -> store.delete("book", 1),
            () -> store.transaction(inner -> inner.delete("book", 1)),
            () -> metadata.drop("book"),
            () -> snapshots.create("inside"),
            () -> snapshots.restore("before"),
            () -> snapshots.drop("before"));
    for (Runnable call : calls) {
      badInput(() -> store.transaction(transaction -> call.run()), "transaction");
    }
  }

  @Test
  void aStreamKeepsItsRowsWhileItFeedsAWriteToItsOwnTable() {
    store.insertAll("author", authors(4, 30_000));
    store.transaction(
        transaction -> {
          Stream<Row> source = transaction.stream("author", Query.all());
          Stream<Row> copies =
              source.map(row -> row.with("id", row.require("id", Long.class) + 30_000));
          assertThat(transaction.insertAll("author", copies)).isEqualTo(30_000);
        });
    assertThat(store.get("author", 60_000)).contains(author(60_000, "Author 30000"));
  }

  @Test
  void aStreamOutlivesItsTableAndANestedRollback() {
    store.transaction(
        transaction -> {
          Iterator<Row> authors = transaction.stream("author", Query.all()).iterator();
          List<Row> seen = new ArrayList<>(List.of(authors.next()));
          fails(
              ConstraintViolationException.class,
              () -> transaction.transaction(nested -> nested.insert("book", Library.BOOKS.get(0))));
          seen.add(authors.next());
          transaction.metadata().drop("book", "author");
          authors.forEachRemaining(seen::add);
          assertThat(seen).isEqualTo(Library.AUTHORS);
        });
  }

  private static void changeEverything(Transaction transaction) {
    transaction.insert("author", author(4, "Dick"));
    transaction.insert("book", book(6, "Ubik", null, 4));
    transaction.update("book", 1, Row.of("title", "Changed"));
    transaction.delete("book", 2);
    transaction.metadata().alter("book", addColumn(Column.of("year", LONG)));
    transaction.metadata().create(Samples.table(TEXT));
    transaction.insert("sample", Row.of("id", 1));
  }
}
