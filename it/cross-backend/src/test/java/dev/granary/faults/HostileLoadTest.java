package dev.granary.faults;

import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.common.base.Suppliers;
import com.google.common.util.concurrent.Uninterruptibles;
import com.typesafe.config.ConfigRenderOptions;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.error.OutcomeUnknownException;
import dev.granary.error.UnavailableException;
import dev.granary.fixtures.ScratchServer;
import dev.granary.internal.Leaks;
import dev.granary.query.Query;
import dev.granary.schema.Table;
import dev.granary.sql.PlainSql;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.value.Row;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.logging.LogRecord;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Loads and networks that must not stop a store with the default settings. */
@Tag("thorough")
class HostileLoadTest {
  private static final Table PARENT =
      Table.of("parent").column("id", LONG).column("text", TEXT).key("id");
  private static final Table CHILD =
      Table.of("child")
          .column("id", LONG)
          .column("parent", LONG)
          .key("id")
          .references("parent", "parent");

  @TempDir Path folder;

  /** Streams a table in a small heap, and prints how many rows it has. */
  static final class Streamer {
    private Streamer() {}

    public static void main(String[] arguments) {
      Jvm.endInTime();
      try (Storage storage = Granary.open(Path.of(arguments[0]));
          Stream<Row> rows = storage.store().stream("parent", Query.all())) {
        System.out.println(rows.count());
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"versioned", "pick-storage"})
  void anIdleTransactionGivesWayToThoseThatWouldFailForIt(String backend) {
    // The server has half the usual room for predicate locks.
    Address database = SMALL.get().newDatabase("");
    try (Storage storage =
        Site.embedded(backend, folder).with("postgres.url", database.withPassword()).open()) {
      Store store = storage.store();
      storage.metadata().create(PARENT, CHILD);
      store.insertAll(
          "parent",
          LongStream.range(0, 12_000).mapToObj(id -> Row.of("id", id, "text", "x".repeat(500))));
      Throwable idle =
          catchThrowable(
              () ->
                  store.transaction(
                      tx -> {
                        tx.get("parent", 0);
                        CompletableFuture.runAsync(
                                () ->
                                    LongStream.range(0, 12_000)
                                        .forEach(
                                            id ->
                                                store.insert(
                                                    "child", Row.of("id", id, "parent", id))))
                            .join();
                      }));
      assertThat(idle).isInstanceOf(UnavailableException.class).hasMessageContaining("idle");
      assertThat(store.count("child")).isEqualTo(12_000);
    }
  }

  private static final Supplier<ScratchServer> SMALL =
      Suppliers.memoize(
          () -> new ScratchServer(Optional.empty(), "max_pred_locks_per_transaction = 32\n"));

  @ParameterizedTest
  @FieldSource("dev.granary.faults.Runs#BACKENDS")
  void longRowsAfterShortOnesStreamInASmallHeap(String backend) throws Exception {
    Site site = Site.hosted(backend, folder);
    try (Storage storage = site.open()) {
      storage.metadata().create(PARENT);
      storage
          .store()
          .insertAll(
              "parent",
              LongStream.range(0, 550)
                  .mapToObj(id -> Row.of("id", id, "text", id < 50 ? "" : "x".repeat(150_000))));
    }
    List<String> command =
        Jvm.command(
            Streamer.class,
            folder.resolve("tmp"),
            Files.writeString(
                folder.resolve("store.conf"),
                site.config().root().render(ConfigRenderOptions.concise())));
    command.add(1, "-Xmx64m");
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    assertThat(process.inputReader().lines().toList()).contains("550");
    assertThat(process.waitFor()).isZero();
  }

  @ParameterizedTest
  @FieldSource("dev.granary.faults.Runs#BACKENDS")
  void aStreamThatIsDroppedIsReclaimedAndLogged(String backend) {
    List<LogRecord> logged = new CopyOnWriteArrayList<>();
    java.util.logging.Logger log = java.util.logging.Logger.getLogger(Leaks.class.getName());
    log.setFilter(entry -> !logged.add(entry));
    try (Storage storage =
        Site.hosted(backend, folder)
            .with(
                backend.equals("sqlite-split")
                    ? "sqlite-split.connections"
                    : "postgres.connections",
                2)
            .open()) {
      storage.metadata().create(PARENT);
      storage.store().insertAll("parent", List.of(Row.of("id", 1), Row.of("id", 2)));
      for (int call = 0; call < 3; call++) {
        assertThat(storage.store().stream("parent", Query.all()).findFirst()).isPresent();
      }
      assertThat(logged.get(0).getMessage()).contains("never closed");
      assertThat(logged.get(0).getThrown())
          .hasStackTraceContaining("aStreamThatIsDroppedIsReclaimedAndLogged");
    } finally {
      log.setFilter(null);
    }
  }

  @Test
  void aSlowNetworkOnlyMakesCallsSlow() throws Exception {
    Site site = Site.hosted("versioned", folder);
    try (Storage near = site.open()) {
      near.metadata().create(PARENT);
    }
    try (Relay relay = new Relay(site.server().address())) {
      relay.delay(Duration.ofMillis(300));
      try (Storage storage = site.with("postgres.url", relay.url()).open()) {
        storage.store().insert("parent", Row.of("id", 1));
        relay.delay(Duration.ofMillis(80));
        relay.cut();
        TimeUnit.MILLISECONDS.sleep(600);
        assertThat(storage.store().count("parent")).isEqualTo(1);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"idle_in_transaction_session_timeout", "transaction_timeout"})
  void aTransactionThatTheServerTimedOutIsUnavailable(String setting) {
    Site site = Site.hosted("versioned", folder);
    try (Storage storage = site.open()) {
      storage.metadata().create(PARENT);
      for (boolean callsAgain : List.of(true, false)) {
        assertThatThrownBy(
                () ->
                    storage
                        .store()
                        .transaction(
                            tx -> {
                              tx.insert("parent", Row.of("id", 1));
                              tx.extension(PlainSql.class).run("SET LOCAL " + setting + " = 200");
                              Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(700));
                              if (callsAgain) {
                                tx.count("parent");
                              }
                            }))
            .isInstanceOfAny(
                UnavailableException.class,
                callsAgain ? UnavailableException.class : OutcomeUnknownException.class);
      }
      assertThat(storage.store().count("parent")).isZero();
    }
  }
}
