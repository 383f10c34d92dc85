package dev.granary.conformance;

import static dev.granary.conformance.Library.author;
import static dev.granary.conformance.Library.authors;
import static dev.granary.conformance.Library.book;
import static dev.granary.query.Filter.ge;
import static dev.granary.query.Query.where;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.query.Query;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Rule 5 for bulk writes: in order, and all or nothing however many batches they take. */
abstract class BulkWriteTests extends Topic {
  BulkWriteTests(BackendFixture fixture) {
    super(fixture);
  }

  @BeforeEach
  void loadLibrary() {
    Library.load(storage);
  }

  @Test
  void insertAllWritesEveryRowAndLeavesTheStreamToItsCaller() {
    AtomicBoolean closed = new AtomicBoolean();
    assertThat(store.insertAll("author", authors(4, 2_504).onClose(() -> closed.set(true))))
        .isEqualTo(2_501);
    assertThat(store.query("author", where(ge("id", 4))).rows())
        .isEqualTo(authors(4, 2_504).toList());
    assertThat(closed).isFalse();
    assertThat(store.insertAll("author", List.of())).isZero();
  }

  @Test
  void inPutAllTheLastRowOfAKeyWins() {
    List<Row> rows =
        List.of(
            book(1, "First", "x", 2),
            book(6, "New", "y", 2),
            Row.of("id", 1, "title", "Last"),
            book(6, "Newer", "x", 1));
    assertThat(store.putAll("book", rows)).isEqualTo(4);
    assertThat(store.getAll("book", List.of(1, 6)).values())
        .containsExactly(book(1, "Last", null, null), book(6, "Newer", "x", 1));
  }

  @Test
  void upsertAllAppliesRowsOfDifferentShapesInOrder() {
    List<Row> rows =
        List.of(
            Row.of("id", 6, "title", "New"),
            Row.of("isbn", "i-6", "id", 6),
            Row.of("id", 1, "title", "Dune II"),
            Row.of("id", 6, "title", "Newer", "author", 3));
    assertThat(store.upsertAll("book", rows)).isEqualTo(4);
    assertThat(store.getAll("book", List.of(1, 6)).values())
        .containsExactly(book(1, "Dune II", "i-1", 1), book(6, "Newer", "i-6", 3));
  }

  @Test
  void replaceAllLeavesOnlyItsRows() {
    List<Row> swapped =
        List.of(book(1, "Dune", "i-2", 1), book(2, "Emma", "i-1", 2), book(9, "New", "i-4", 3));
    assertThat(store.replaceAll("book", swapped)).isEqualTo(3);
    assertThat(rows("book")).isEqualTo(swapped);
    assertThat(store.replaceAll("book", List.of())).isZero();
    assertThat(rows("book")).isEmpty();
  }

  @Test
  void replaceAllMustKeepTheRowsThatAreReferredTo() {
    store.replaceAll("author", authors(1, 2));
    assertThat(rows("author")).isEqualTo(authors(1, 2).toList());
    violates(
        Kind.REFERENCE, "book", List.of("author"), () -> store.replaceAll("author", authors(2, 5)));
  }

  @Test
  void replaceAllRefusesTwoRowsOfOneKey() {
    List<Row> twice = List.of(book(1, "Once", null, null), book(1, "Twice", null, null));
    violates(Kind.KEY, "book", List.of("id"), () -> store.replaceAll("book", twice));
  }

  @Test
  void deleteAllCountsTheRowsThatExisted() {
    store.insertAll("author", authors(4, 2_000));
    assertThat(store.deleteAll("author", LongStream.range(4, 3_000).boxed())).isEqualTo(1_997);
    assertThat(store.deleteAll("book", List.of(1, 1, Key.of(2), 99))).isEqualTo(2);
    assertThat(rows("author")).isEqualTo(Library.AUTHORS);
    assertThat(ids("book")).containsExactly(3L, 4L, 5L);
  }

  @Test
  void aViolationLateInTheStreamUndoesAllBeforeIt() {
    ConstraintViolationException violation =
        violates(
            Kind.KEY,
            "author",
            List.of("id"),
            () ->
                store.insertAll("author", Stream.concat(authors(4, 2_503), authors(2_000, 2_600))));
    assertThat(violation.position()).isIn(OptionalLong.empty(), OptionalLong.of(2_501));
  }

  @Test
  void aBadRowLateInTheStreamUndoesAllBeforeItAndIsLocated() {
    Row bad = Row.of("id", 9_999, "name", 1);
    badInput(
        () -> store.putAll("author", Stream.concat(authors(1, 2_500), Stream.of(bad))), "Row 2501");
    badInput(
        () -> store.replaceAll("author", Stream.concat(authors(1, 9), Stream.of(bad))), "Row 10");
    badInput(
        () ->
            store.deleteAll(
                "book", Stream.concat(LongStream.range(1, 2_000).boxed(), Stream.of("x"))));
  }

  @Test
  void theFirstFaultInTheStreamIsTheOneReported() {
    List<Row> rows = List.of(author(4, "Fine"), author(1, "Taken"), Row.of("id", "bad"));
    violates(Kind.KEY, "author", List.of("id"), () -> store.insertAll("author", rows));
    List<Row> books = List.of(book(6, "A", "i-1", 1), book(1, "B", null, 1));
    violates(Kind.UNIQUE, "book", List.of("isbn"), () -> store.insertAll("book", books));
  }

  @Test
  void whatTheCallersStreamThrowsComesOutAndUndoesAll() {
    IllegalStateException broken = new IllegalStateException("the source broke");
    Stream<Row> rows =
        authors(4, 3_000)
            .map(
                row -> {
                  if (row.require("id", Long.class) == 2_500) {
                    throw broken;
                  }
                  return row;
                });
    assertThat(refused(IllegalStateException.class, () -> store.insertAll("author", rows)))
        .isSameAs(broken);
  }

  @Test
  void aStreamOfTheSameTableCanFeedABulkWrite() {
    store.insertAll("author", authors(4, 2_000));
    try (Stream<Row> source = store.stream("author", Query.all())) {
      Stream<Row> copies = source.map(row -> row.with("id", row.require("id", Long.class) + 2_000));
      assertThat(store.insertAll("author", copies)).isEqualTo(2_000);
    }
    assertThat(store.count("author")).isEqualTo(4_000);
  }
}
