package dev.granary.faults;

import static dev.granary.schema.ColumnType.LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.base.Stopwatch;
import com.google.common.base.Suppliers;
import dev.granary.Gauge;
import dev.granary.Route;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.error.GranaryException;
import dev.granary.fixtures.ScratchServer;
import dev.granary.query.Link;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.schema.Table;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.sql.internal.postgres.server.Server;
import dev.granary.value.Row;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** A real standby, paused, stalled, killed and promoted. */
@Tag("thorough")
class ReplicaTest {
  private static final Table ITEM =
      Table.of("item")
          .column("id", LONG)
          .column("parent", LONG)
          .key("id")
          .references("parent", "item");
  private static final Supplier<ScratchServer> PRIMARY = Suppliers.memoize(ScratchServer::new);

  @TempDir Path folder;

  @ParameterizedTest
  @FieldSource("dev.granary.faults.Runs#ON_POSTGRES")
  void readsGoToAReplicaOnlyWhileItMayAnswerThem(String backend) throws Exception {
    Address database = PRIMARY.get().newDatabase("");
    Site site = Site.embedded(backend, folder).with("postgres.url", database.withPassword());
    try (Storage writer = site.open()) {
      writer.metadata().create(ITEM);
    }
    try (Server server = PRIMARY.get().standbyIn(folder.resolve("standby"));
        Relay relay = new Relay(server.address().withDatabase(database.database()));
        Storage writer = site.open();
        Storage storage =
            site.with("postgres.replicas", List.of(relay.url()))
                .with("postgres.replica-lag", "4s")
                .with("postgres.replica-timeout", "1s")
                .open()) {
      Address standby = server.address();
      Store store = storage.store();
      for (int id = 1; id <= 30; id++) {
        writer.store().insert("item", Row.of("id", id, "parent", 1));
        assertThat(store.count("item")).isEqualTo(id);
        assertThat(store.get("item", id)).isPresent();
      }
      awaitReplica(store);
      Query linked = Query.all().limit(2).include(Link.parent("up", "parent"));
      assertThat(store.query("item", linked).route().target()).isEqualTo("replica");
      assertThat(store.query("item", linked).rows())
          .isEqualTo(writer.store().query("item", linked).rows());
      assertThat(store.<String>inTransaction(tx -> tx.query("item", Query.all()).route().target()))
          .isNotEqualTo("replica");
      assertThat(store.<String>read(reader -> reader.query("item", Query.all()).route().target()))
          .isNotEqualTo("replica");
      storage.snapshots().create("thirty");

      awaitReplica(store);
      ScratchServer.runAsSuperuser(
          standby,
          "SELECT pg_wal_replay_pause(); DO $$ BEGIN WHILE pg_get_wal_replay_pause_state() <>"
              + " 'paused' LOOP PERFORM pg_sleep(0.01); END LOOP; END $$");
      awaitReplica(store);
      writer.store().delete("item", 30);
      Page<Row> stale = store.query("item", Query.all().allowStale());
      assertThat(stale.rows()).hasSize(30);
      assertThat(stale.route())
          .extracting(Route::target, Route::current)
          .containsExactly("replica", false);
      assertThat(store.stream("item", Query.all())).hasSize(29);
      assertThat(store.explain("item", Query.all()).reason()).contains("behind");
      await(() -> store.query("item", Query.all().allowStale()).rows().size() == 29);
      assertThat(storage.snapshots().diff("thirty")).hasSize(1);
      ScratchServer.runAsSuperuser(standby, "SELECT pg_wal_replay_resume()");
      awaitReplica(store);

      relay.stall();
      assertGoesOnWithoutReplica(store);
      relay.mend();
      awaitReplica(store);
      kill(folder.resolve("standby"));
      assertGoesOnWithoutReplica(store);
    }
  }

  @Test
  void severalHostsReachThePrimaryAlsoAfterAFailOver() throws Exception {
    Address database = PRIMARY.get().newDatabase("");
    Site site = Site.embedded("temporal", folder);
    try (Storage writer = site.with("postgres.url", database.withPassword()).open()) {
      writer.metadata().create(ITEM);
    }
    try (Server server = PRIMARY.get().standbyIn(folder.resolve("standby"));
        Relay toPrimary = new Relay(database)) {
      Address standby = server.address().withDatabase(database.database());
      Address both =
          new Address(
              standby.hosts() + "," + Address.parse(toPrimary.url()).orElseThrow().hosts(),
              database.database(),
              database.user(),
              database.password(),
              Map.of());
      try (Storage storage = site.with("postgres.url", both.withPassword()).open();
          Storage reader =
              site.with(
                      "postgres.url",
                      both.withPassword() + "?target_session_attrs=standby&channel_binding=disable")
                  .open()) {
        storage.store().insert("item", Row.of("id", 1));
        assertThatThrownBy(() -> reader.store().insert("item", Row.of("id", 2)))
            .isInstanceOf(GranaryException.class);
        await(() -> reader.store().count("item") == 1);

        toPrimary.close();
        ScratchServer.runAsSuperuser(standby, "SELECT pg_promote()");
        assertThat(Trial.patiently(() -> storage.store().count("item"))).isEqualTo(1);
        storage.store().insert("item", Row.of("id", 2));
        assertThat(reader.store().count("item")).isEqualTo(2);
      }
    }
  }

  @Test
  void aGaugeGivesTheLagOfAPausedReplica() throws Exception {
    Address database = PRIMARY.get().newDatabase("");
    Site site = Site.embedded("metadata-rpc", folder).with("postgres.url", database.withPassword());
    try (Storage writer = site.open()) {
      writer.metadata().create(ITEM);
    }
    try (Server server = PRIMARY.get().standbyIn(folder.resolve("standby"));
        Storage storage =
            site.with(
                    "postgres.replicas",
                    List.of(server.address().withDatabase(database.database()).withPassword()))
                .open()) {
      Gauge lag =
          storage.gauges().stream()
              .filter(gauge -> gauge.name().equals("granary.replica.lag"))
              .findFirst()
              .orElseThrow();
      await(() -> lag.value().getAsDouble() == 0);
      ScratchServer.runAsSuperuser(server.address(), "SELECT pg_wal_replay_pause()");
      await(
          () -> {
            storage.store().put("item", Row.of("id", 1));
            return lag.value().getAsDouble() > 0.2;
          });
    }
  }

  /** Twenty time-outs would take twenty seconds. */
  private static void assertGoesOnWithoutReplica(Store store) throws InterruptedException {
    await(() -> !store.query("item", Query.all()).route().target().equals("replica"));
    Stopwatch all = Stopwatch.createStarted();
    for (int call = 0; call < 20; call++) {
      assertThat(store.query("item", Query.all().allowStale()).rows()).hasSize(29);
    }
    assertThat(all.elapsed()).isLessThan(Duration.ofSeconds(10));
    assertThat(store.explain("item", Query.all()).reason()).contains("is down");
  }

  private static void awaitReplica(Store store) throws InterruptedException {
    await(() -> store.query("item", Query.all()).route().target().equals("replica"));
  }

  private static void await(BooleanSupplier reached) throws InterruptedException {
    for (Stopwatch waited = Stopwatch.createStarted();
        !reached.getAsBoolean();
        TimeUnit.MILLISECONDS.sleep(50)) {
      assertThat(waited.elapsed()).isLessThan(Duration.ofMinutes(1));
    }
  }

  private static void kill(Path server) throws IOException {
    ProcessHandle postmaster =
        ProcessHandle.of(
                Long.parseLong(Files.readAllLines(server.resolve("data/postmaster.pid")).get(0)))
            .orElseThrow();
    Stream.concat(postmaster.children(), Stream.of(postmaster))
        .toList()
        .forEach(ProcessHandle::destroyForcibly);
  }
}
