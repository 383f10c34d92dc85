package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.Store;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.LimitExceededException;
import dev.granary.query.Aggregation;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.sql.PlainSql;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.sql.Connection;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The API beside programs that change the same tables with SQL. */
class OtherClientsTest extends SiteTest {
  private Store store;

  @BeforeEach
  void createTable() {
    store = site.storage.store();
    sql(
        "CREATE TABLE t (id serial PRIMARY KEY, other int NOT NULL, size float8); INSERT INTO t"
            + " VALUES (1, 2), (2, 1); CREATE TABLE u (id int PRIMARY KEY)");
  }

  @Test
  void aGetSeesEveryChangeOfTheDefinitionAtOnce() {
    Map<String, Row> steps = new LinkedHashMap<>();
    steps.put("ALTER TABLE t DROP size", Row.of("id", 1, "other", 2));
    steps.put(
        "ALTER TABLE t DROP CONSTRAINT t_pkey, ADD PRIMARY KEY (other)",
        Row.of("id", 2, "other", 1));
    steps.put("ALTER TABLE t ALTER id TYPE text", Row.of("id", "2", "other", 1));
    steps.put("ALTER TABLE t RENAME id TO name", Row.of("name", "2", "other", 1));
    steps.put(
        "ALTER TABLE t ADD flag boolean DEFAULT false",
        Row.of("name", "2", "other", 1, "flag", false));
    steps.forEach(
        (change, row) -> {
          // Enough for the driver to prepare the statement on the server.
          IntStream.range(0, 8).forEach(round -> store.get("t", 1));
          sql(change);
          assertThat(store.get("t", 1)).as(change).contains(row);
        });
    sql("DROP TABLE t; CREATE TABLE t AS SELECT 'a' AS id; ALTER TABLE t ADD PRIMARY KEY (id)");
    assertThat(store.get("t", "a")).isPresent();
  }

  @Test
  void aTableThatWasRewrittenAfterAReadersMomentIsAConflictAndNotEmpty() {
    for (String change :
        List.of(
            "ALTER TABLE t ALTER other TYPE bigint",
            "ALTER TABLE t DROP size, ADD size float8",
            "TRUNCATE t")) {
      assertThatThrownBy(
              () ->
                  store.read(
                      reader -> {
                        sql(change);
                        return reader.count("t");
                      }))
          .as(change)
          .isInstanceOf(ConflictException.class);
    }
  }

  @Test
  void aGeneratedKeyPassesThoseThatSqlGave() {
    store.count("t");
    assertThat(store.insert("t", Row.of("other", 9))).isEqualTo(Key.of(3));
  }

  @Test
  void aTransactionWhoseReadFailedInTheServerDoesNotSeemToCommit() {
    sql("UPDATE t SET size = 1e308");
    assertThatThrownBy(
            () ->
                store.transaction(
                    transaction -> {
                      transaction.insert("u", Row.of("id", 1));
                      assertThatThrownBy(
                              () ->
                                  transaction.aggregate(
                                      "t", Aggregation.total().sum("sum", "size")))
                          .isInstanceOf(LimitExceededException.class);
                    }))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("rolls back");
  }

  @Test
  void singleWritesThatRaceAllSucceed() {
    IntStream.range(0, 4)
        .mapToObj(
            thread ->
                CompletableFuture.runAsync(
                    () ->
                        IntStream.range(0, 25)
                            .forEach(round -> store.put("t", Row.of("id", 1, "other", round))),
                    work -> new Thread(work).start()))
        .toList()
        .forEach(CompletableFuture::join);
    assertThat(store.get("t", 1).orElseThrow().get("other")).isEqualTo(24L);
  }

  @Test
  void aScriptLeavesNoSettingForTheNextAndMayUseQuestionMarks() {
    PlainSql sql = site.storage.extension(PlainSql.class);
    sql.run("SET search_path = pg_catalog; CREATE TEMP TABLE t ()");
    List<Row> rows = new ArrayList<>();

    sql.run(
        "SELECT count(*) AS n, '{\"a\": 1}'::jsonb ? 'a' AS has, 'NaN'::numeric AS odd FROM t",
        (columns, found) -> found.forEach(rows::add));

    assertThat(rows).containsExactly(Row.of("n", 2, "has", true, "odd", "NaN"));
  }

  @Test
  void aPageAndAWriteSeeChangesThatLeaveTheColumnsAsTheyWere() {
    Query descending = Query.all().orderBy(Sort.desc("other")).select("id");
    Runnable warmUp =
        () ->
            IntStream.range(0, 8)
                .forEach(
                    round -> {
                      store.query("t", descending);
                      store.put("t", Row.of("id", 1, "other", 2));
                    });
    warmUp.run();
    sql("ALTER TABLE t ALTER other DROP NOT NULL; INSERT INTO t VALUES (3, NULL)");
    assertThat(store.query("t", descending).rows())
        .map(row -> row.get("id"))
        .containsExactly(1L, 2L, 3L);

    warmUp.run();
    sql("ALTER TABLE t ALTER size SET DEFAULT 7");
    store.insert("t", Row.of("id", 4));
    assertThat(store.get("t", 4).orElseThrow().get("size")).isEqualTo(7.0);

    warmUp.run();
    sql("ALTER TABLE t RENAME TO former; CREATE TABLE t (id int PRIMARY KEY, other text)");
    assertThatThrownBy(() -> store.put("t", Row.of("id", 1, "other", 2)))
        .isInstanceOf(BadInputException.class);
    assertThat(store.count("t")).isZero();
  }

  @Test
  void aSingleCallThatWaitedForATruncateSeesTheRowsThatReplacedTheOldOnes() throws Exception {
    List<Supplier<Boolean>> calls =
        List.of(
            () -> store.get("t", 1).isPresent(),
            () -> store.count("t") == 1,
            () -> store.update("t", 1, Row.of("other", 3)));
    for (Supplier<Boolean> call : calls) {
      store.count("t");
      store.count("t");
      try (Connection other = site.address.connect();
          Statement statement = other.createStatement()) {
        other.setAutoCommit(false);
        statement.execute("TRUNCATE main.t; INSERT INTO main.t VALUES (1, 5)");
        CompletableFuture<Boolean> answer =
            CompletableFuture.supplyAsync(call, work -> new Thread(work).start());
        statement.execute(
            "SET statement_timeout = '30s'; DO 'BEGIN WHILE NOT EXISTS (SELECT FROM pg_locks WHERE"
                + " NOT granted) LOOP PERFORM pg_sleep(0.005); END LOOP; END'");
        other.commit();
        assertThat(answer.get()).isTrue();
      }
    }
  }

  @Test
  void anInsertThatATriggerDropsLeavesNothingOfTheTrigger() {
    sql(
        "CREATE FUNCTION divert() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO u VALUES"
            + " (NEW.id); RETURN NULL; END'; CREATE TRIGGER diverting BEFORE INSERT ON t FOR EACH"
            + " ROW EXECUTE FUNCTION divert()");
    store.count("t");
    assertThatThrownBy(() -> store.insert("t", Row.of("other", 9)))
        .isInstanceOf(ConstraintViolationException.class);
    assertThat(store.count("u")).isZero();
  }
}
