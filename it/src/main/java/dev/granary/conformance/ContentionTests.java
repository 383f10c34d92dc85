package dev.granary.conformance;

import static dev.granary.TransactionOptions.defaults;
import static dev.granary.TransactionOptions.readCommitted;
import static dev.granary.query.Filter.eq;
import static dev.granary.query.Filter.ge;
import static dev.granary.schema.ColumnType.TEXT;
import static dev.granary.value.Increment.increment;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.common.base.Stopwatch;
import com.google.common.collect.Iterators;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.granary.Store;
import dev.granary.error.ConflictException;
import dev.granary.error.UnavailableException;
import dev.granary.query.Lock;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.sql.PlainSql;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** An application's ordinary load, with the default settings. */
abstract class ContentionTests extends Topic {
  ContentionTests(BackendFixture fixture) {
    super(fixture);
  }

  @BeforeEach
  void openShop() {
    Shop.create(storage, 100, 100);
  }

  @Test
  void transactionsOnRowsOfTheirOwnDoNotConflict() {
    if (hasConcurrentWriters()) {
      store.transaction(
          tx ->
              tx.extension(PlainSql.class)
                  .run(
                      "DO $$ DECLARE own regclass; BEGIN FOR own IN SELECT relid FROM"
                          + " pg_stat_user_tables LOOP EXECUTE 'ANALYZE ' || own; END LOOP; END"
                          + " $$"));
    }
    AtomicInteger runs = new AtomicInteger();
    Workers.together(
        8,
        number -> {
          for (int round = 0; round < 12; round++) {
            long product = 1 + number + 8L * round;
            store.transaction(
                tx -> {
                  runs.incrementAndGet();
                  Shop.add(tx, product, 1);
                });
          }
          return number;
        });
    assertThat(runs).hasValue(96);
    assertThat(store.count("product", eq("stock", 101))).isEqualTo(96);
  }

  @Test
  void aTransactionThatIsReplayedKeepsTheKeysThatItWasGiven() {
    List<Key> keys = new ArrayList<>();
    store.transaction(
        tx -> {
          keys.add(tx.insert("purchase", Row.of("product", 1)));
          tx.insertAll("purchase", List.of(Row.of("product", 2), Row.of("product", 2)));
          if (hasConcurrentWriters()) {
            // It writes the row after this transaction's moment, which has not read it.
            Workers.together(1, other -> store.update("product", 3, increment("stock", 1)));
          }
          tx.update("product", 3, increment("stock", 10));
        });
    assertThat(store.get("purchase", keys.get(0)).orElseThrow().get("product")).isEqualTo(1L);
    assertThat(store.count("purchase")).isEqualTo(3);
    assertThat(Shop.stock(store, 3)).isEqualTo(hasConcurrentWriters() ? 111 : 110);
  }

  @Test
  void aReplayNeitherRereadsTheCallersArraysNorLetsGoOfItsLocks() {
    metadata.create(Samples.table(ColumnType.BYTES));
    Runnable race =
        () -> {
          if (hasConcurrentWriters()) {
            Workers.together(1, other -> store.update("product", 3, increment("stock", 1)));
          }
        };
    byte[] buffer = new byte[1];
    store.transaction(
        tx -> {
          for (buffer[0] = 1; buffer[0] < 3; buffer[0]++) {
            tx.put("sample", Row.of("id", buffer[0], "value", buffer));
          }
          race.run();
          tx.update("product", 3, increment("stock", 1));
        });
    assertThat(rows("sample"))
        .containsExactly(
            Row.of("id", 1, "value", new byte[] {1}), Row.of("id", 2, "value", new byte[] {2}));

    Throwable locked =
        catchThrowable(
            () ->
                store.transaction(
                    tx -> {
                      tx.query("product", Query.all().limit(1).lock(Lock.WAIT));
                      race.run();
                      tx.update("product", 3, increment("stock", 1));
                    }));
    assertThat(locked instanceof ConflictException).isEqualTo(hasConcurrentWriters());
  }

  @Test
  void aRestoreGetsItsTurnAmongWriters() {
    snapshots.create("full");
    store.delete("product", 100);
    try (Workers workers = new Workers()) {
      Future<?> restore = workers.run(() -> snapshots.restore("full"));
      Workers.together(
          2,
          number -> {
            while (!restore.isDone()) {
              Workers.retrying(() -> store.update("product", number + 1, increment("stock", 1)));
            }
            return number;
          });
      Workers.await(restore);
    }
    assertThat(store.count("product")).isEqualTo(100);
  }

  @Test
  void ordersForOneProductAllSucceedWithIncrementsOrRetries() {
    Workers.together(
        8,
        number -> {
          for (int round = 0; round < 5; round++) {
            store.transaction(
                number % 4 > 0 ? readCommitted() : defaults().retrying(),
                tx -> {
                  assertThat(
                          number % 4 > 0
                              ? tx.update("product", 1, increment("stock", -2), ge("stock", 2))
                              : Shop.add(tx, 1, -2))
                      .isTrue();
                  tx.insert("purchase", Row.of("product", 1));
                });
          }
          return number;
        });
    assertThat(Shop.stock(store, 1)).isEqualTo(20);
    assertThat(store.count("purchase")).isEqualTo(40);
  }

  @Test
  void manyThreadsUpdateOneRowAndReadBesideTheirTransactions() {
    Store narrow = hasConcurrentWriters() ? openWith("postgres.connections = 4").store() : store;
    Workers.together(
        32,
        number -> {
          narrow.update("product", 100, increment("stock", 1));
          return narrow.inTransaction(
              tx -> {
                try (Stream<Row> rows = narrow.stream("product", Query.all())) {
                  return tx.count("purchase") + Shop.stock(narrow, 1) + rows.count();
                }
              });
        });
    assertThat(Shop.stock(store, 100)).isEqualTo(132);
  }

  @Test
  void aChangeThatWaitsBehindAStreamLetsReadsGoOn() {
    try (Workers workers = new Workers()) {
      Future<?> change;
      try (Stream<Row> open = store.stream("product", Query.all())) {
        Iterator<Row> rows = open.iterator();
        rows.next();
        change =
            workers.run(
                () -> metadata.alter("product", Alteration.addColumn(Column.of("note", TEXT))));
        Workers.endsSoon(change);
        Stopwatch reading = Stopwatch.createStarted();
        assertThat(
                Workers.await(workers.submit(() -> Shop.stock(store, 1) + store.count("product"))))
            .isEqualTo(200);
        assertThat(reading.elapsed()).isLessThan(Duration.ofSeconds(10));
        assertThat(Iterators.size(rows)).isEqualTo(99);
      }
      Workers.await(change);
    }
    assertThat(metadata.describe("product").hasColumn("note")).isTrue();
  }

  @Test
  void changesThatWaitForEachOtherEndInADeadlockAndNotInATimeOut() {
    CountDownLatch reading = new CountDownLatch(hasConcurrentWriters() ? 2 : 0);
    Workers.together(
        2,
        number ->
            store.inTransaction(
                readCommitted().retrying(),
                tx -> {
                  tx.count("product");
                  reading.countDown();
                  Uninterruptibles.awaitUninterruptibly(reading);
                  return tx.metadata()
                      .alter("product", Alteration.addColumn(Column.of("note " + number, TEXT)));
                }));
    assertThat(metadata.describe("product").columns()).hasSize(5);
  }

  @Test
  void anInterruptOrATimeOutEndsAWaitForALock() {
    Store other = open().store();
    other.count("product");
    try (Workers workers = new Workers()) {
      store.transaction(
          tx -> {
            Shop.add(tx, 1, 1);
            CompletableFuture<Throwable> outcome = new CompletableFuture<>();
            Future<?> waiting =
                workers.run(
                    () ->
                        outcome.complete(
                            catchThrowable(() -> other.update("product", 1, Row.of("stock", 0)))));
            assertThat(Workers.endsSoon(waiting)).isFalse();
            waiting.cancel(true);
            assertThat(Workers.await(outcome))
                .isInstanceOfAny(UnavailableException.class, ConflictException.class);
            if (hasConcurrentWriters() || storage.capabilities().contains(PlainSql.CAPABILITY)) {
              Workers.await(
                  workers.run(
                      () ->
                          fails(
                              UnavailableException.class,
                              () ->
                                  other.transaction(
                                      defaults().timeout(Duration.ofMillis(100)),
                                      late -> late.delete("product", 1)),
                              "time-out")));
            }
          });
    }
    assertThat(Shop.stock(other, 1)).isEqualTo(101);
  }
}
