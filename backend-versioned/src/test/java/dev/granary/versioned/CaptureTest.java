package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.query.Aggregation;
import java.io.StringReader;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.PGConnection;

class CaptureTest extends SiteTest {
  @BeforeEach
  void commitTables() {
    site.commit(
        """
        CREATE TABLE item (id int PRIMARY KEY, name text UNIQUE, size numeric);
        CREATE TABLE part (item int REFERENCES item ON UPDATE CASCADE ON DELETE CASCADE, code varchar(9), PRIMARY KEY (code, item));
        CREATE TABLE log (note text, size int);
        INSERT INTO item SELECT n, 'n' || n, n FROM generate_series(1, 5) n;
        INSERT INTO part VALUES (1, 'a'), (1, 'B'), (2, 'a');
        INSERT INTO log VALUES ('a', 1), ('a', 1), (NULL, NULL), (NULL, NULL)\
        """);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "INSERT INTO item VALUES (1, 'one', 0), (9, 'nine', 0) ON CONFLICT (id) DO UPDATE SET name"
            + " = excluded.name",
        "MERGE INTO item USING (VALUES (3), (8)) v (n) ON id = n WHEN MATCHED THEN DELETE WHEN NOT"
            + " MATCHED THEN INSERT VALUES (n)",
        "UPDATE item SET id = id + 100 WHERE id < 3; DELETE FROM item WHERE id = 102",
        "TRUNCATE item CASCADE; INSERT INTO item VALUES (1, 'n1', 1)",
        "UPDATE item SET size = 1.0 WHERE id = 1",
        "UPDATE item SET name = NULL WHERE id = 1; UPDATE item SET name = 'n1' WHERE id = 2; UPDATE"
            + " item SET name = 'n2' WHERE id = 1",
        "ALTER TABLE item DISABLE TRIGGER USER; DELETE FROM item WHERE id = 5; ALTER TABLE item"
            + " ENABLE TRIGGER USER",
        "ALTER TABLE item DISABLE TRIGGER _granary_track_delete; DELETE FROM item WHERE id = 5;"
            + " ALTER TABLE item ENABLE ALWAYS TRIGGER _granary_track_delete",
        "ALTER TABLE item RENAME id TO key; UPDATE item SET size = 0 WHERE key = 4; ALTER TABLE"
            + " item RENAME key TO id",
        "ALTER TABLE item ALTER size TYPE numeric USING size * 2",
        "ALTER TABLE item DROP size, ADD size numeric",
        "ALTER TABLE part DROP code; INSERT INTO part VALUES (3), (3)",
        "ALTER TABLE item RENAME TO thing; UPDATE thing SET size = 7 WHERE id = 3",
        "DELETE FROM log WHERE ctid = (SELECT min(ctid) FROM log WHERE note IS NULL); INSERT INTO"
            + " log VALUES ('a', 1), ('', NULL)",
        "DROP TABLE part; CREATE TABLE fresh AS SELECT * FROM item"
      })
  @Tag("thorough")
  void everyWayOfWritingIsCommitted(String statements) {
    String before = main.image("HEAD").id();
    assertThat(assertCommits(statements)).isNotEqualTo(before);
  }

  @Test
  void copyByARoleWithNoRightsOnGranarysTablesIsNoted() throws Exception {
    String role = site.newRole();
    sql("GRANT INSERT ON item TO " + role);
    try (Connection connection = site.address.withLogin(role, "secret").connect()) {
      connection
          .unwrap(PGConnection.class)
          .getCopyAPI()
          .copyIn("COPY main.item FROM STDIN", new StringReader("6\tsix\t6\n7\t\\N\t7\n"));
    }
    assertThat(sql("SELECT keys FROM _granary.pending")).containsExactly("{6,7}");
    assertThat(diff("HEAD", null)).containsExactly("INSERT item [6]", "INSERT item [7]");
  }

  @Test
  void eachRowGetsOneActionAndAChangeThatIsUndoneIsNone() {
    sql(
        """
        UPDATE item SET size = 0; UPDATE item SET size = id;
        DELETE FROM item WHERE id = 5; INSERT INTO item VALUES (5, 'n5', 5), (6, 'brief', 6); DELETE FROM item WHERE id = 6;
        DELETE FROM log; INSERT INTO log VALUES (NULL, NULL), ('a', 1), (NULL, NULL), ('a', 1)\
        """);
    assertThat(main.status().isClean()).isTrue();
    assertThat(main.commit("Nothing").created()).isFalse();
    assertThat(sql("TABLE _granary.pending")).isEmpty();

    site.commit(
        "UPDATE item SET size = 8 WHERE id = 4; DELETE FROM item WHERE id = 4; INSERT INTO item"
            + " VALUES (4, 'back', 4); UPDATE item SET id = 7 WHERE id = 2");

    assertThat(diff("HEAD~1", "HEAD"))
        .containsExactly(
            "DELETE item [2]",
            "UPDATE item [4]",
            "INSERT item [7]",
            "DELETE part [a, 2]",
            "INSERT part [a, 7]");
    assertThat(main.tables("HEAD").get(0).objects())
        .map(ImageTable.StoredObject::rows)
        .containsExactly(5L, 3L);
  }

  @Test
  void keysAreNotedWhateverTheWritersSettingsAre() {
    site.commit(
        "CREATE TABLE reading (day date, level float8, span interval, value int, PRIMARY KEY (day,"
            + " level, span)); INSERT INTO reading VALUES ('2024-02-03', 0.1::float8 + 0.2, '-1 day"
            + " 2 hours', 1)");
    assertCommits(
        "DO $$ BEGIN SET LOCAL DateStyle = 'SQL, DMY'; SET LOCAL extra_float_digits = -5; SET LOCAL"
            + " IntervalStyle = sql_standard; UPDATE reading SET value = 2; SET LOCAL DateStyle ="
            + " ISO; END $$");
    assertThat(main.log("HEAD")).hasSize(3);
  }

  @Test
  void aStatementOfVeryManyRowsIsNotedInParts() {
    sql("INSERT INTO item SELECT n FROM generate_series(6, 260000) n");
    assertThat(
            sql(
                "SELECT max(cardinality(keys)) || ' ' || sum(cardinality(keys)) FROM"
                    + " _granary.pending"))
        .containsExactly("50000 259995");
    assertThat(main.status().changes())
        .containsExactly(new TableChange("item", TableChange.Kind.CHANGED, 259_995, 0, 0));
  }

  @Test
  void aWriterThatCommitsLaterStaysPendingEvenIfItsTableHasNoTriggersYet() throws SQLException {
    sql("CREATE TABLE fresh (id int PRIMARY KEY)");
    try (Connection writer = site.connect()) {
      writer.setAutoCommit(false);
      writer
          .createStatement()
          .execute("UPDATE item SET size = 0 WHERE id = 1; INSERT INTO fresh VALUES (1)");
      site.commit("UPDATE item SET size = 0 WHERE id = 2");
      writer.commit();
    }
    assertThat(diff("HEAD~1", "HEAD")).containsExactly("UPDATE item [2]");
    assertThat(diff("HEAD", null)).containsExactly("INSERT fresh [1]", "UPDATE item [1]");
  }

  @Test
  void commitsBesideWritersAreConsistentAndLoseNothing() throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(3);
    try {
      List<Future<Object>> writers =
          IntStream.range(0, 2).mapToObj(number -> pool.submit(() -> transfer(number))).toList();
      Future<?> cleaner =
          pool.submit(() -> IntStream.range(0, 10).forEach(round -> site.versions.cleanup()));
      while (!writers.stream().allMatch(Future::isDone)) {
        main.commit("Meanwhile");
      }
      for (Future<?> work : List.of(writers.get(0), writers.get(1), cleaner)) {
        work.get();
      }
    } finally {
      pool.shutdownNow();
    }
    main.commit("At last");

    assertThat(main.log("HEAD"))
        .hasSizeGreaterThan(3)
        .allSatisfy(
            image ->
                assertThat(
                        main.snapshot(image.id())
                            .aggregate("item", Aggregation.total().sum("sum", "size"))
                            .get(0)
                            .require("sum", BigDecimal.class))
                    .isEqualByComparingTo("15"));
    assertCommits("SELECT 1");
  }

  private Object transfer(int number) throws Exception {
    try (Connection connection = site.connect();
        Statement statement = connection.createStatement()) {
      for (int round = 0; round < 150; round++) {
        statement.execute(
            "UPDATE item SET size = size - 1 WHERE id = %s; SELECT pg_sleep(0.01); INSERT INTO item VALUES (%s, NULL, 1)"
                .formatted(1 + number, 1_000 * (number + 1) + round));
      }
    }
    return number;
  }
}
