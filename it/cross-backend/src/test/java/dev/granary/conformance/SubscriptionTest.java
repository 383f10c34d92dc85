package dev.granary.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.fixtures.ScratchServer;
import dev.granary.query.Query;
import dev.granary.sql.PlainSql;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Row;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Writes that fire no statement trigger of the table. */
@Tag("thorough")
@Timeout(60)
class SubscriptionTest {
  private static final ScratchServer SERVER =
      new ScratchServer(Optional.empty(), "wal_level = logical\n");
  private static final String TABLE =
      "CREATE TABLE main.stock (id bigint PRIMARY KEY, count bigint)";

  @ParameterizedTest
  @ValueSource(strings = {"versioned", "temporal"})
  void aSnapshotHasWhatASubscriptionWroteEvenAfterItHasEnded(String backend)
      throws InterruptedException {
    Address origin = SERVER.newDatabase("");
    Address database = SERVER.newDatabase("");
    String rows = "; INSERT INTO main.stock VALUES (1, 1), (2, 2), (3, 3)";
    ScratchServer.runAsSuperuser(
        origin, "CREATE SCHEMA main; " + TABLE + rows + "; CREATE PUBLICATION feed FOR ALL TABLES");
    ScratchServer.runAsSuperuser(
        origin, "SELECT pg_create_logical_replication_slot('%s', 'pgoutput')".formatted(backend));
    try (Storage storage =
        Granary.open(
            ConfigFactory.parseMap(
                Map.of(
                    "granary.backend",
                    backend,
                    "granary.postgres.url",
                    database.withPassword())))) {
      storage.extension(PlainSql.class).run(TABLE + rows);
      storage.snapshots().create("before");
      ScratchServer.runAsSuperuser(
          database,
          "CREATE SUBSCRIPTION feed CONNECTION %s PUBLICATION feed WITH (create_slot = false, copy_data = false, slot_name = %s)"
              .formatted(
                  Sql.literal(origin.withLogin("postgres", origin.password()).withPassword()),
                  backend));

      ScratchServer.runAsSuperuser(
          origin,
          "UPDATE main.stock SET count = 9 WHERE id = 1; UPDATE main.stock SET id = 5 WHERE id = 2;"
              + " DELETE FROM main.stock WHERE id = 3; INSERT INTO main.stock VALUES (4, 4)");
      while (storage.store().get("stock", 4).isEmpty()) {
        Thread.sleep(20);
      }
      ScratchServer.runAsSuperuser(
          database,
          "ALTER SUBSCRIPTION feed DISABLE; ALTER SUBSCRIPTION feed SET (slot_name = NONE); DROP"
              + " SUBSCRIPTION feed");

      assertThat(storage.snapshots().create("after").query("stock", Query.all()).rows())
          .containsExactly(
              Row.of("id", 1, "count", 9),
              Row.of("id", 4, "count", 4),
              Row.of("id", 5, "count", 2));
    }
  }
}
