package dev.granary.conformance;

import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.gt;
import static dev.granary.query.Filter.isNull;
import static dev.granary.query.Filter.notNull;
import static dev.granary.query.Query.where;
import static dev.granary.query.Sort.desc;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.granary.Reader;
import dev.granary.error.BadInputException;
import dev.granary.query.Cursor;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Reads by key, projections, streams, and several reads of one moment. */
abstract class ReadTests extends Topic {
  ReadTests(BackendFixture fixture) {
    super(fixture);
  }

  @BeforeEach
  void loadLibrary() {
    Library.load(storage);
  }

  @Test
  void getReturnsTheWholeRowInColumnOrderOrNothing() {
    assertThat(store.get("book", 3)).contains(Library.BOOKS.get(2));
    assertThat(store.get("book", Key.of(3)).orElseThrow().columns())
        .containsExactly("id", "title", "isbn", "author");
    assertThat(store.get("book", 99)).isEmpty();
  }

  @Test
  void getAllReturnsExistingRowsOnceInTheOrderAskedFor() {
    assertThat(store.getAll("book", List.of(4, 99, 1, Key.of(4))))
        .containsExactly(
            entry(Key.of(4), Library.BOOKS.get(3)), entry(Key.of(1), Library.BOOKS.get(0)));
    assertThat(store.getAll("book", List.of())).isEmpty();
  }

  @Test
  void getAllTakesMoreKeysThanAStatementHasParameters() {
    List<Long> keys = LongStream.range(0, 70_000).map(key -> 70_000 - key).boxed().toList();
    assertThat(ids(List.copyOf(store.getAll("book", keys).values())))
        .containsExactly(5L, 4L, 3L, 2L, 1L);
  }

  @Test
  void aProjectionHasOnlyItsColumnsInItsOrder() {
    Query query = where(eq("author", 2)).select("isbn", "id").orderBy(desc("title"));
    for (List<Row> found :
        List.of(store.query("book", query).rows(), drain(store.stream("book", query)))) {
      assertThat(found)
          .containsExactly(Row.of("isbn", "i-4", "id", 4), Row.of("isbn", "i-2", "id", 2));
      assertThat(found.get(0).columns()).containsExactly("isbn", "id");
    }
  }

  @Test
  void aStreamHonoursFilterOrderLimitAndCursor() {
    Query query = where(notNull("author")).orderBy(desc("title")).limit(2);
    Cursor next = store.query("book", query).next().orElseThrow();
    assertThat(ids(drain(store.stream("book", query)))).containsExactly(4L, 2L);
    assertThat(ids(drain(store.stream("book", query.after(next))))).containsExactly(5L, 1L);
  }

  @Test
  void aStreamKeepsItsMomentWhileItsThreadWrites() {
    store.insertAll("author", Library.authors(4, 3_000));
    List<Row> before = rows("author");
    List<Row> seen = new ArrayList<>();
    try (Stream<Row> stream = store.stream("author", Query.all())) {
      Iterator<Row> iterator = stream.iterator();
      seen.add(iterator.next());
      store.deleteWhere("author", gt("id", 2_000));
      store.updateWhere("author", Filter.all(), Row.of("name", "Changed"));
      iterator.forEachRemaining(seen::add);
    }
    assertThat(seen).isEqualTo(before);
  }

  @Test
  void streamsGiveTheirConnectionBackWhenClosedOrExhausted() {
    for (int round = 0; round < 150; round++) {
      try (Stream<Row> stream = store.stream("book", Query.all())) {
        assertThat(stream.findFirst()).contains(Library.BOOKS.get(0));
      }
      assertThat(store.stream("book", Query.all()).toList()).hasSize(5);
      fails(BadInputException.class, () -> store.stream("book", where(isNull("missing"))));
    }
  }

  @Test
  void aClosedStreamRefusesToGoOn() {
    Stream<Row> stream = store.stream("book", Query.all());
    Iterator<Row> iterator = stream.iterator();
    assertThat(iterator.next()).isEqualTo(Library.BOOKS.get(0));
    stream.close();
    fails(BadInputException.class, iterator::next, "closed");
  }

  @Test
  void readSeesTheMomentOfItsCallAndHoldsUpNoWriter() {
    Map<Table, List<Row>> before = contents(store);
    Map<Table, List<Row>> seen =
        store.read(
            reader -> {
              store.delete("book", 1);
              store.put("author", Library.author(9, "Later"));
              assertThat(reader.get("book", 1)).isPresent();
              assertThat(reader.count("author")).isEqualTo(3);
              return contents(reader);
            });
    assertThat(seen).isEqualTo(before);
    assertThat(store.get("book", 1)).isEmpty();
  }

  @Test
  void aReaderAndItsStreamsEndWithTheWork() {
    Reader escaped = store.read(reader -> reader);
    Stream<Row> stream = store.read(reader -> reader.stream("book", Query.all()));
    fails(BadInputException.class, () -> escaped.count("book"), "ended");
    fails(BadInputException.class, () -> drain(stream), "closed");
  }

  @Test
  void aMalformedReadIsRefused() {
    badInput(() -> store.get("book", "1"), "book", "id");
    badInput(() -> store.get("book", Key.of(1, 2)), "book", "id");
    badInput(() -> store.query("book", Query.all().select("titel")), "titel", "\"title\"");
    badInput(() -> store.query("book", Query.all().select("id", "id")), "id");
    badInput(() -> store.query("book", Query.all().orderBy("titel")), "titel");
    badInput(() -> store.query("book", Query.all().limit(0)), "limit");
  }
}
