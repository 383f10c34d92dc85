package dev.granary.conformance;

import static dev.granary.query.Filter.ne;
import static dev.granary.query.Query.where;
import static dev.granary.query.Sort.asc;
import static dev.granary.query.Sort.desc;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Reader;
import dev.granary.query.Cursor;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Limits and keyset cursors. */
abstract class PagingTests extends Topic {
  PagingTests(BackendFixture fixture) {
    super(fixture);
  }

  /** Follows a query's cursors to the end. */
  static List<Row> readInPages(Reader reader, String table, Query query) {
    long total = reader.count(table);
    Page<Row> page = reader.query(table, query);
    List<Row> rows = new ArrayList<>(page.rows());
    while (page.next().isPresent()) {
      assertThat(page.rows()).hasSize((int) query.limit().orElseThrow());
      assertThat((long) rows.size()).as("rows read before the last page").isLessThan(total);
      page = reader.query(table, query.after(page.next().orElseThrow()));
      rows.addAll(page.rows());
    }
    return rows;
  }

  @BeforeEach
  void loadLibrary() {
    Library.load(storage);
  }

  @Test
  void aPageHasACursorExactlyWhenTheLimitCutItShort() {
    assertThat(ids("book", Query.all().limit(4))).containsExactly(1L, 2L, 3L, 4L);
    assertThat(store.query("book", Query.all().limit(4)).next()).isPresent();
    for (Query whole :
        List.of(Query.all(), Query.all().limit(5), Query.all().limit(Long.MAX_VALUE))) {
      Page<Row> page = store.query("book", whole);
      assertThat(page.rows()).isEqualTo(Library.BOOKS);
      assertThat(page.next()).isEmpty();
    }
  }

  @Test
  void pagesAddUpToTheWholeResultUnderMixedDirectionsAndNulls() {
    Query query = where(ne("id", 2)).orderBy(desc("isbn"), asc("author")).select("title");
    for (int size = 1; size <= 4; size++) {
      assertThat(readInPages(store, "book", query.limit(size)))
          .map(row -> row.require("title", String.class))
          .containsExactly("Persuasion", "Dune", "Dune Messiah", "Beowulf");
    }
  }

  @Test
  void pagingNeitherSkipsNorRepeatsWhileOtherRowsAreWritten() {
    Query query = Query.all().orderBy("title").limit(2);
    Page<Row> first = store.query("book", query);
    assertThat(ids(first.rows())).containsExactly(3L, 1L);
    store.deleteAll("book", List.of(3, 1));
    store.insert("book", Library.book(6, "Antigone", null, null));
    assertThat(ids("book", query.after(first.next().orElseThrow()))).containsExactly(5L, 2L);
  }

  @Test
  void aTokenIsSafeInAUrlAndOutlivesItsStorage() {
    store.update("book", 3, Row.of("title", "B?&/ é>>>???"));
    Query query = Query.all().orderBy("title").limit(1);
    String token = store.query("book", query).next().orElseThrow().token();
    assertThat(token).matches("[A-Za-z0-9._~-]+");
    reopen();
    assertThat(ids("book", query.after(new Cursor(token)))).containsExactly(1L);
  }

  @Test
  void aCursorOfAnotherTableOrOrderIsRefused() {
    Cursor cursor = store.query("book", Query.all().limit(1)).next().orElseThrow();
    badInput(() -> store.query("author", Query.all().after(cursor)), "cursor", "author");
    badInput(() -> store.query("book", Query.all().orderBy(desc("id")).after(cursor)), "cursor");
    for (String token : List.of("", "!", "e30", cursor.token().substring(2))) {
      badInput(() -> store.query("book", Query.all().after(new Cursor(token))), "cursor");
    }
  }

  @Test
  void pagesOverAnIndexWithNullsAddUpInBothDirections() {
    for (int size = 1; size <= 3; size++) {
      assertThat(ids(readInPages(store, "book", Query.all().orderBy("isbn").limit(size))))
          .containsExactly(1L, 2L, 4L, 3L, 5L);
      assertThat(ids(readInPages(store, "book", Query.all().orderBy(desc("isbn")).limit(size))))
          .containsExactly(4L, 2L, 1L, 3L, 5L);
    }
  }
}
