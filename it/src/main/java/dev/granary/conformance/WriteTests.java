package dev.granary.conformance;

import static dev.granary.conformance.Library.book;
import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.ne;
import static dev.granary.query.Filter.or;
import static dev.granary.query.Query.where;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.query.Filter;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Writes of one row, and of the rows that match a filter. */
abstract class WriteTests extends Topic {
  WriteTests(BackendFixture fixture) {
    super(fixture);
  }

  @BeforeEach
  void loadLibrary() {
    Library.load(storage);
  }

  @Test
  void insertReturnsTheKeyAndLeavesOtherColumnsNull() {
    assertThat(store.insert("book", Row.of("title", "Ubik", "id", 6))).isEqualTo(Key.of(6));
    assertThat(store.get("book", 6)).contains(book(6, "Ubik", null, null));
  }

  @Test
  void putReplacesTheWholeRowOrAddsIt() {
    assertThat(store.put("book", Row.of("id", 1, "title", "Dune II"))).isEqualTo(Key.of(1));
    store.put("book", book(6, "Ubik", "i-6", 3));
    assertThat(store.getAll("book", List.of(1, 6)).values())
        .containsExactly(book(1, "Dune II", null, null), book(6, "Ubik", "i-6", 3));
  }

  @Test
  void upsertKeepsTheColumnsThatItLeavesOut() {
    store.upsert("book", Row.of("id", 1, "title", "Dune II"));
    assertThat(store.upsert("book", Row.of("id", 2, "isbn", null))).isEqualTo(Key.of(2));
    store.upsert("book", Row.of("id", 4));
    store.upsert("book", Row.of("id", 6, "title", "Ubik"));
    assertThat(store.getAll("book", List.of(1, 2, 4, 6)).values())
        .containsExactly(
            book(1, "Dune II", "i-1", 1),
            book(2, "Emma", null, 2),
            Library.BOOKS.get(3),
            book(6, "Ubik", null, null));
  }

  @Test
  void updateSetsSomeColumnsAndSaysWhetherTheRowExists() {
    assertThat(store.update("book", 1, Row.of("id", 1, "isbn", null, "author", 3))).isTrue();
    assertThat(store.update("book", 1, Row.of())).isTrue();
    assertThat(store.update("book", 1, Row.of("title", "Dune"))).isTrue();
    assertThat(store.update("book", 99, Row.of("title", "Nothing"))).isFalse();
    assertThat(store.update("book", 99, Row.of())).isFalse();
    assertThat(store.get("book", 1)).contains(book(1, "Dune", null, 3));
    assertThat(rows("book").subList(1, 5)).isEqualTo(Library.BOOKS.subList(1, 5));
    assertThat(store.count("book")).isEqualTo(5);
  }

  @Test
  void aConditionalUpdateHappensOnlyWhileItsFilterHolds() {
    assertThat(store.update("book", 1, Row.of("title", "First"), eq("title", "Dune"))).isTrue();
    assertThat(store.update("book", 1, Row.of("title", "Second"), eq("title", "Dune"))).isFalse();
    assertThat(store.update("book", 3, Row.of("title", "Third"), ne("isbn", "i-1"))).isTrue();
    assertThat(store.getAll("book", List.of(1, 3)).values())
        .containsExactly(book(1, "First", "i-1", 1), book(3, "Third", null, null));
  }

  @Test
  void updateWhereCountsTheRowsThatMatch() {
    assertThat(store.updateWhere("book", ne("author", 2), Row.of("author", 3))).isEqualTo(3);
    assertThat(ids("book", where(eq("author", 3)))).containsExactly(1L, 3L, 5L);
    assertThat(store.updateWhere("book", eq("author", 2), Row.of("author", 2))).isEqualTo(2);
    assertThat(store.updateWhere("book", eq("author", 2), Row.of())).isEqualTo(2);
    assertThat(store.updateWhere("book", eq("author", 1), Row.of("title", "None"))).isZero();
  }

  @Test
  void deleteSaysWhetherTheRowExisted() {
    assertThat(store.delete("book", 2)).isTrue();
    assertThat(store.delete("book", 2)).isFalse();
    assertThat(ids("book")).containsExactly(1L, 3L, 4L, 5L);
  }

  @Test
  void deleteWhereCountsTheRowsThatMatch() {
    assertThat(store.deleteWhere("book", ne("author", 2))).isEqualTo(3);
    assertThat(ids("book")).containsExactly(2L, 4L);
    assertThat(store.deleteWhere("book", or())).isZero();
    assertThat(store.deleteWhere("book", Filter.all())).isEqualTo(2);
    assertThat(rows("book")).isEmpty();
  }

  @Test
  void aKeyCannotChange() {
    badInput(() -> store.update("book", 1, Row.of("id", 9)), "book", "id");
    badInput(() -> store.updateWhere("book", eq("id", 1), Row.of("id", 1)), "book", "id");
  }

  @Test
  void anUnknownColumnIsRefusedWithTheNearestNames() {
    Row row = Row.of("id", 1, "titel", "Ubik");
    badInput(() -> store.insert("book", row), "book", "titel", "\"title\"");
    badInput(() -> store.put("book", row), "titel");
    badInput(() -> store.upsert("book", row), "titel");
    badInput(() -> store.update("book", 1, row), "titel");
  }
}
