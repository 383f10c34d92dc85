package dev.granary.temporal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.Snapshot;
import dev.granary.Storage;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.error.UnsupportedException;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OtherClientsTest extends TemporalTest {
  @BeforeEach
  void fill() {
    storage.metadata().create(PRICES);
    store.putAll("prices", List.of(price("RYE", 1), price("OAT", 2)));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "UPDATE prices SET price = 5",
        "UPDATE prices SET grain = grain || '2'",
        "DELETE FROM prices WHERE price = 1",
        "INSERT INTO prices VALUES ('RYE', 5), ('BAR', 6) ON CONFLICT (grain) DO UPDATE SET price ="
            + " excluded.price",
        "MERGE INTO prices USING (VALUES ('RYE'), ('BAR')) AS v (code) ON grain = code WHEN MATCHED"
            + " THEN DELETE WHEN NOT MATCHED THEN INSERT VALUES (code)",
        "WITH gone AS (DELETE FROM prices RETURNING *) INSERT INTO prices SELECT grain, price + 1"
            + " FROM gone",
        "WITH first AS (DELETE FROM prices RETURNING *), second AS (INSERT INTO prices SELECT"
            + " grain, 7 FROM first) SELECT 1",
        "BEGIN; SET CONSTRAINTS ALL IMMEDIATE; SAVEPOINT a; DELETE FROM prices; ROLLBACK TO a;"
            + " UPDATE prices SET price = 5; COMMIT",
        "CREATE FUNCTION more() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN UPDATE prices SET note ="
            + " ''seen'' WHERE grain = NEW.grain; RETURN NULL; END'; CREATE TRIGGER more AFTER"
            + " INSERT ON prices FOR EACH ROW EXECUTE FUNCTION more(); INSERT INTO prices VALUES"
            + " ('BAR')"
      })
  void aPlainWriteIsRecorded(String statement) {
    List<Row> before = rows("prices", AsOf.NOW);
    sql(statement);

    assertThat(rows("prices", AsOf.NOW)).isNotEqualTo(before);
    assertThat(rows("prices", AsOf.known(now.plusSeconds(1)))).isEqualTo(before);
    assertSound("prices", "grain");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "TRUNCATE prices",
        "ALTER TABLE prices DROP note",
        "ALTER TABLE prices ALTER price TYPE numeric USING price + 1",
        "ALTER TABLE prices RENAME TO costs; DELETE FROM costs",
        "ALTER TABLE prices ADD more bigint; UPDATE prices SET more = 1",
        "ALTER TABLE prices RENAME note TO memo; DELETE FROM prices"
      })
  void whatCouldNotBeRecordedIsRefused(String statement) {
    assertThatThrownBy(() -> sql(statement))
        .hasMessageFindingMatch("history|depend on it|trigger definition");
    assertSound("prices", "grain");
  }

  @Test
  void anotherRoleIsRecordedWithItsReasonAndCannotTouchHistory() throws SQLException {
    String role = "clerk_" + address.database();
    sql(
        "CREATE ROLE %1$s LOGIN PASSWORD 'secret'; GRANT USAGE ON SCHEMA main TO %1$s; GRANT SELECT, UPDATE ON prices TO %1$s"
            .formatted(role));
    try (Connection clerk = address.withLogin(role, "secret").connect()) {
      clerk
          .createStatement()
          .execute("SET granary.why = 'Harvest'; UPDATE main.prices SET price = 9");
      assertThatThrownBy(() -> clerk.createStatement().execute("DELETE FROM _granary.history_1"))
          .hasMessageContaining("permission denied");
    }
    assertThat(temporal.history("prices", "RYE"))
        .last()
        .extracting(Version::who, Version::why)
        .containsExactly(role, "Harvest");
  }

  @Test
  void aTableOfAnExistingDatabaseIsAdoptedWithItsOwnTypesAndDefaults() throws SQLException {
    Address existing = server().newDatabase("");
    try (Connection client = existing.connect()) {
      client
          .createStatement()
          .execute(
"""
CREATE TABLE bins (id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY, opens time, code varchar(3), size integer NOT NULL DEFAULT 5, twice integer GENERATED ALWAYS AS (size * 2) STORED);
INSERT INTO bins (opens) VALUES ('07:00');
CREATE TABLE log (line text);
CREATE TABLE parts (id integer PRIMARY KEY) PARTITION BY HASH (id)\
""");
      try (Storage adopting = open(existing, "public")) {
        Temporal history = adopting.extension(Temporal.class);
        history.adopt("bins");
        client.createStatement().execute("UPDATE bins SET opens = '08:30'");
        assertThat(history.history("bins", 1))
            .extracting(version -> version.row().get("opens"))
            .containsExactly("07:00:00", "08:30:00");

        Key key = history.at(day(1)).insert("bins", Row.of("opens", "09:00:00"));
        assertThat(adopting.store().get("bins", key).orElseThrow().asMap())
            .containsEntry("size", 5L)
            .containsEntry("twice", 10L);
        fails(
            BadInputException.class,
            () ->
                history.update(
                    "bins", Filter.all(), Row.of("code", "too long"), Period.since(day(2))));
        client.createStatement().execute("ALTER TABLE bins ADD colour text DEFAULT 'red'");
        history.adopt("bins");
        assertThat(history.asOf(AsOf.NOW).get("bins", 1).orElseThrow().get("colour"))
            .isEqualTo("red");
        fails(UnsupportedException.class, () -> history.adopt("log"), "no key");
        fails(UnsupportedException.class, () -> history.adopt("parts"), "partitioned");
      }
      fails(BadConfigurationException.class, () -> open(existing, "main"), "public");
    }
  }

  @Test
  void aRowThatCommitsWhileItsTableIsBeingAdoptedIsNotMissed() {
    sql("CREATE TABLE bins (id bigint PRIMARY KEY)");
    store.transaction(
        transaction -> {
          transaction.count("prices");
          sql("INSERT INTO bins VALUES (1)");
          temporal.in(transaction).adopt("bins");
        });

    assertThat(temporal.history("bins", 1)).hasSize(1);
  }

  @Test
  void systemTimeFollowsTheOrderOfCommits() throws SQLException {
    try (Connection slow = connect()) {
      slow.setAutoCommit(false);
      slow.createStatement().execute("UPDATE prices SET price = 10 WHERE grain = 'RYE'");
      sql("UPDATE prices SET price = 20 WHERE grain = 'OAT'");
      Instant between = lastCommit();
      Snapshot snapshot = storage.snapshots().create("between");
      // Its own time is now before that of the version that it replaces.
      slow.createStatement().execute("UPDATE prices SET price = 30 WHERE grain = 'OAT'");
      slow.commit();

      assertThat(rows("prices", AsOf.known(between)))
          .containsExactly(price("OAT", 20), price("RYE", 1))
          .isEqualTo(snapshot.query("prices", Query.all()).rows());
      assertThat(rows("prices", AsOf.known(lastCommit())))
          .containsExactly(price("OAT", 30), price("RYE", 10));
      assertSound("prices", "grain");
    }
  }

  @Test
  @Tag("thorough")
  void concurrentWritersOfAllKindsLeaveSoundPeriods() {
    now = Instant.now().plusSeconds(2);
    List<CompletableFuture<Long>> writers =
        IntStream.range(0, 4)
            .mapToObj(
                seed ->
                    CompletableFuture.supplyAsync(
                        () -> write(seed), task -> new Thread(task).start()))
            .toList();

    assertThat(writers.stream().mapToLong(CompletableFuture::join).sum()).isGreaterThan(100);
    assertSound("prices", "grain");
  }

  /** Returns how many writes won their race. */
  private long write(int seed) {
    Random random = new Random(seed);
    long written = 0;
    try (Connection client = connect()) {
      for (int step = 0; step < 60; step++) {
        Row row = price(random.nextBoolean() ? "RYE" : "OAT", random.nextInt(1_000));
        Instant past = Instant.now().minusMillis(random.nextInt(50));
        Instant from = past.isBefore(now) ? past : now.minusMillis(1 + random.nextInt(50));
        try {
          switch (random.nextInt(6)) {
            case 0 -> store.put("prices", row);
            case 1 -> temporal.at(from).put("prices", row);
            case 2 -> temporal.put("prices", row, Period.of(from.minusMillis(20), from));
            case 3 ->
                temporal.delete("prices", Filter.eq("grain", row.get("grain")), Period.since(from));
            case 4 ->
                client
                    .createStatement()
                    .execute("DELETE FROM prices WHERE grain = '" + row.get("grain") + "'");
            default ->
                client
                    .createStatement()
                    .execute(
                        "INSERT INTO prices VALUES ('%s', %s) ON CONFLICT (grain) DO UPDATE SET price = excluded.price"
                            .formatted(row.get("grain"), row.get("price")));
          }
          written++;
        } catch (SQLException lost) {
          assertThat(lost.getSQLState()).as(lost.getMessage()).startsWith("40");
        }
      }
    } catch (SQLException failure) {
      throw new IllegalStateException(failure);
    }
    return written;
  }
}
