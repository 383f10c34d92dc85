package dev.granary.conformance;

import static dev.granary.conformance.Library.author;
import static dev.granary.schema.Alteration.addColumn;
import static dev.granary.schema.Alteration.renameColumn;
import static dev.granary.schema.ColumnType.DECIMAL;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.granary.Change;
import dev.granary.schema.Column;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

/** The rows that differ between two moments. */
abstract class DiffTests extends Topic {
  DiffTests(BackendFixture fixture) {
    super(fixture);
  }

  @Test
  void changesComeByTableAndThenKeyWithWholeRows() {
    Library.load(storage);
    snapshots.create("old");
    store.delete("book", 3);
    store.put("author", author(2, "Jane Austen"));
    store.put("author", author(1, "Herbert"));
    store.insert("author", author(0, "Homer"));
    snapshots.create("new");

    List<Change> expected =
        List.of(
            change("author", 0, null, author(0, "Homer")),
            change("author", 2, author(2, "Austen"), author(2, "Jane Austen")),
            change("book", 3, Library.BOOKS.get(2), null));
    assertThat(drain(snapshots.diff("old"))).isEqualTo(expected);
    store.delete("book", 1);
    assertThat(drain(snapshots.diff("old", "new"))).isEqualTo(expected);
    assertThat(drain(snapshots.diff("new", "old")))
        .map(Change::kind)
        .containsExactly(Change.Kind.DELETE, Change.Kind.UPDATE, Change.Kind.INSERT);
    assertThat(drain(snapshots.diff("old", "old"))).isEmpty();
  }

  @Test
  void theRowsOfDroppedAndNewTablesAreDeletesAndInserts() {
    metadata.create(Samples.table(TEXT));
    Row sample = Row.of("id", 1, "value", "a");
    store.insert("sample", sample);
    snapshots.create("old");
    metadata.drop("sample");
    metadata.create(Library.AUTHOR);
    store.insert("author", author(1, "Homer"));
    assertThat(drain(snapshots.diff("old")))
        .containsExactly(
            change("author", 1, null, author(1, "Homer")), change("sample", 1, sample, null));
  }

  @Test
  void aColumnThatOneSideLacksCountsAsNull() {
    Library.load(storage);
    snapshots.create("old");
    metadata.alter("author", addColumn(Column.of("born", LONG)));
    store.update("author", 2, Row.of("born", 1775));
    assertThat(drain(snapshots.diff("old")))
        .containsExactly(
            change("author", 2, author(2, "Austen"), author(2, "Austen").with("born", 1775)));
  }

  @Test
  void anotherSpellingOfAValueIsAChange() {
    metadata.create(Samples.table(DECIMAL));
    Row before = Row.of("id", 1, "value", decimal("1.0"));
    Row after = Row.of("id", 1, "value", decimal("1.00"));
    store.insert("sample", before);
    snapshots.create("old");
    store.put("sample", after);
    assertThat(drain(snapshots.diff("old"))).containsExactly(change("sample", 1, before, after));
  }

  @Test
  void underAnotherKeyAllOldRowsAreDeletedAndAllNewOnesInserted() {
    metadata.create(Library.AUTHOR);
    store.insertAll("author", Library.authors(1, 2));
    snapshots.create("old");
    metadata.alter("author", renameColumn("id", "number"));
    assertThat(drain(snapshots.diff("old")))
        .map(Change::kind, Change::key)
        .containsExactly(
            tuple(Change.Kind.DELETE, Row.of("id", 1)), tuple(Change.Kind.DELETE, Row.of("id", 2)),
            tuple(Change.Kind.INSERT, Row.of("number", 1)),
                tuple(Change.Kind.INSERT, Row.of("number", 2)));
  }

  @Test
  void aDiffAgainstNowSeesOneMoment() {
    Library.load(storage);
    snapshots.create("old");
    store.delete("author", 3);
    try (Stream<Change> changes = snapshots.diff("old")) {
      Iterator<Change> iterator = changes.iterator();
      assertThat(iterator.next().table()).isEqualTo("author");
      store.delete("book", 1);
      assertThat(iterator.hasNext()).isFalse();
    }
  }

  private static Change change(String table, long id, @Nullable Row before, @Nullable Row after) {
    return new Change(
        table, Row.of("id", id), Optional.ofNullable(before), Optional.ofNullable(after));
  }
}
