package dev.granary.conformance;

import static dev.granary.query.Filter.and;
import static dev.granary.query.Filter.between;
import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.ge;
import static dev.granary.query.Filter.gt;
import static dev.granary.query.Filter.in;
import static dev.granary.query.Filter.isNull;
import static dev.granary.query.Filter.lt;
import static dev.granary.query.Filter.ne;
import static dev.granary.query.Filter.or;
import static dev.granary.query.Filter.startsWith;
import static dev.granary.query.Query.where;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Change;
import dev.granary.Copy;
import dev.granary.Reader;
import dev.granary.Snapshot;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.error.BadInputException;
import dev.granary.query.Aggregation;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.record.RecordStore;
import dev.granary.schema.Alteration;
import dev.granary.schema.ColumnType;
import dev.granary.sql.PlainSql;
import dev.granary.value.Row;
import java.time.Duration;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Columns of PostgreSQL's types that Granary has none for. */
class NativeTypesTest extends SqlMadeStores {
  private static final String SCRIPT =
      """
      CREATE TYPE mood AS ENUM ('sad', 'in between', 'happy');
      CREATE DOMAIN rank AS integer CHECK (VALUE > 0);
      CREATE TABLE game (id bigint PRIMARY KEY, score real, at timestamp(3), took interval, mood mood, rank rank, tags text[],
        host inet, span int4range, code char(3), moods mood[], doc json);
      INSERT INTO game VALUES
        (1, 9, '0999-01-01 09:00', '9 hours', 'sad', 9, '{a}', '9.0.0.1', '[9,10)', 'a', '{sad}', '{"a": 1}'),
        (2, 10.5, '2024-01-01 09:30:00.5', '10 hours', 'in between', 10, '{a,"b c",NULL}', '10.0.0.1', '[10,11)', 'b', '{"in between"}', '[]'),
        (3, 100, '2024-01-01 10:00', '2 days', 'happy', 100, '{b}', '100.0.0.1', '[100,101)', 'c', '{happy}', '1'),
        (4, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL)\
      """;

  enum Mood {
    SAD,
    IN_BETWEEN,
    HAPPY
  }

  record Game(
      long id,
      float score,
      LocalDateTime at,
      Duration took,
      Mood mood,
      int rank,
      List<String> tags,
      List<Mood> moods) {}

  @ParameterizedTest
  @MethodSource("withPostgresTables")
  void everyTypeComparesAsPostgresDoesNowAndInThePast(String backend) {
    Storage storage = open(backend, SCRIPT);
    Snapshot past = storage.snapshots().create("past");
    for (Reader reader : List.of(storage.store(), past)) {
      List<Row> rows = reader.query("game", Query.all()).rows();
      for (String column :
          List.of("score", "at", "took", "mood", "rank", "tags", "host", "span", "code", "moods")) {
        Object middle = rows.get(1).get(column);
        assertThat(pages(reader, Query.all().orderBy(Sort.desc(column))))
            .as(column)
            .containsExactly(3L, 2L, 1L, 4L);
        assertThat(pages(reader, where(gt(column, rows.get(0).get(column)))))
            .as(column)
            .containsExactly(2L, 3L);
        assertThat(
                pages(
                    reader,
                    where(or(eq(column, middle), in(column, List.of(middle)), isNull(column)))))
            .as(column)
            .containsExactly(2L, 4L);
        assertThat(
                reader.aggregate(
                    "game", Aggregation.total().min("least", column).max("most", column)))
            .containsExactly(
                Row.of("least", rows.get(0).get(column), "most", rows.get(2).get(column)));
        assertThat(
                reader.aggregate(
                    "game",
                    Aggregation.groupBy(column).count("n").orderBy(Sort.desc(column)).limit(2)))
            .extracting(row -> row.get(column))
            .containsExactly(rows.get(2).get(column), middle);
      }
      assertThat(
              reader.aggregate(
                  "game", Aggregation.total().sum("score", "score").sum("rank", "rank")))
          .containsExactly(Row.of("score", 119.5, "rank", 119));
      assertThat(
              pages(
                  reader,
                  where(
                      and(
                          gt("score", 9f),
                          lt("at", LocalDateTime.of(2024, 1, 1, 9, 45)),
                          ge("took", Duration.ofHours(10)),
                          gt("mood", Mood.SAD),
                          gt("rank", -1),
                          startsWith("host", "10."),
                          eq("doc", "[]"),
                          ne("mood", "no label")))))
          .containsExactly(2L);
    }
    Topic.fails(
        BadInputException.class, () -> storage.store().count("game", gt("score", "many")), "real");
  }

  @ParameterizedTest
  @MethodSource("withPostgresTables")
  void aRecordHasTheNaturalTypesAndARowTheTexts(String backend) {
    Store store = open(backend, SCRIPT).store();
    RecordStore<Game> games = store.table("game", Game.class);
    Game game =
        new Game(
            2,
            10.5f,
            LocalDateTime.parse("2024-01-01T09:30:00.5"),
            Duration.ofHours(10),
            Mood.IN_BETWEEN,
            10,
            Arrays.asList("a", "b c", null),
            List.of(Mood.IN_BETWEEN));
    assertThat(games.get(2)).contains(game);
    assertThat(games.get(3).orElseThrow().took()).isEqualTo(Duration.ofDays(2));
    Game odd =
        new Game(
            5,
            0.1f,
            game.at(),
            Duration.ofMillis(-90_500),
            Mood.HAPPY,
            1,
            List.of("", "NULL", "{\"\\,}"),
            List.of());
    assertThat(games.save(odd)).isEqualTo(odd);
    assertThat(
            games
                .query(
                    where(and(eq("score", 0.1f), lt("took", Duration.ZERO), eq("at", game.at()))))
                .rows())
        .containsExactly(odd);
    assertThat(store.get("game", 5).orElseThrow().asMap())
        .containsEntry("score", "0.1")
        .containsEntry("mood", "happy")
        .containsEntry("took", "-00:01:30.5");
  }

  @ParameterizedTest
  @MethodSource("withPostgresTables")
  void aNativeKeyIsFoundInAnySpellingAndDiffedAndCopied(String backend) {
    Storage storage =
        open(
            backend,
            """
            CREATE TABLE size (mm real PRIMARY KEY, name text); CREATE TABLE part (id bigint PRIMARY KEY, size real REFERENCES size);
            INSERT INTO size VALUES (9, 'a'), (20, 'b'), (100, 'c'); INSERT INTO part VALUES (1, 20)\
            """);
    Snapshot past = storage.snapshots().create("past");
    storage.store().delete("size", 9f);
    storage.store().update("size", "1e2", Row.of("name", "d"));
    assertThat(past.get("size", "20.0")).contains(Row.of("mm", "20", "name", "b"));
    assertThat(storage.store().getAll("size", List.of("2e1", 100f, "7")).values())
        .extracting(row -> row.get("name"))
        .containsExactly("b", "d");
    assertThat(Topic.drain(storage.snapshots().diff("past")))
        .extracting(Change::kind)
        .containsExactly(Change.Kind.UPDATE, Change.Kind.DELETE);
    assertThat(Copy.from(storage).withSnapshots().to(open("sqlite-split", "")).notes())
        .noneMatch(note -> note.contains("reference"));
  }

  @ParameterizedTest
  @MethodSource("withPostgresTables")
  void aRestoreBringsBackANativeTypeThatBecameText(String backend) {
    Storage storage = open(backend, SCRIPT);
    storage.snapshots().create("native");
    storage.metadata().alter("game", Alteration.changeType("score", ColumnType.TEXT));
    storage.snapshots().restore("native");
    assertThat(storage.store().aggregate("game", Aggregation.total().max("most", "score")))
        .containsExactly(Row.of("most", "100"));
  }

  @Test
  void aDecimalThatSqlHasDeclaredInSqliteComparesByValue() {
    Store store =
        open(
                "sqlite-split",
                "CREATE TABLE game (id INTEGER PRIMARY KEY, price decimal(10, 2)); INSERT INTO game"
                    + " VALUES (1, 9), (2, 10.5), (3, 100), (4, NULL)")
            .store();
    assertThat(pages(store, Query.all().orderBy(Sort.desc("price"))))
        .containsExactly(3L, 2L, 1L, 4L);
    assertThat(pages(store, where(gt("price", 10)))).containsExactly(2L, 3L);
    assertThat(pages(store, where(in("price", List.of("10.50"))))).containsExactly(2L);
    assertThat(store.aggregate("game", Aggregation.total().max("most", "price")))
        .containsExactly(Row.of("most", "100"));
  }

  @Test
  void anIndexServesRangesAndOrders() {
    Storage storage =
        open(
            "metadata-rpc",
            """
            CREATE TYPE mood AS ENUM ('sad', 'happy');
            CREATE TABLE event (id bigint PRIMARY KEY, at timestamp NOT NULL, mood mood);
            INSERT INTO event SELECT n, timestamp '2024-01-01' + n * interval '1 minute', CASE n WHEN 7 THEN mood 'sad' ELSE 'happy' END FROM generate_series(1, 20000) n;
            CREATE INDEX ON event (at); CREATE INDEX ON event (mood); ANALYZE event\
            """);
    storage
        .store()
        .transaction(
            tx -> {
              String read =
                  "SELECT seq_tup_read + idx_tup_fetch AS n FROM pg_stat_xact_user_tables WHERE"
                      + " relname = 'event'";
              long before =
                  query(tx.extension(PlainSql.class), read).get(0).require("n", Long.class);
              assertThat(
                      tx.count(
                          "event", between("at", "2024-01-02", LocalDateTime.of(2024, 1, 2, 0, 9))))
                  .isEqualTo(10);
              assertThat(tx.query("event", Query.all().orderBy(Sort.desc("at")).limit(2)).rows())
                  .hasSize(2);
              assertThat(tx.aggregate("event", Aggregation.total().max("last", "at")))
                  .containsExactly(Row.of("last", "2024-01-14 21:20:00"));
              assertThat(tx.count("event", lt("mood", "happy"))).isOne();
              assertThat(
                      query(tx.extension(PlainSql.class), read).get(0).require("n", Long.class)
                          - before)
                  .isBetween(1L, 100L);
            });
  }

  private static List<Long> pages(Reader reader, Query query) {
    List<Long> ids = new ArrayList<>();
    for (Page<Row> page = reader.query("game", query.limit(1));
        ;
        page = reader.query("game", query.limit(1).after(page.next().get()))) {
      ids.addAll(Topic.ids(page.rows()));
      if (page.next().isEmpty()) {
        return ids;
      }
    }
  }
}
