package dev.granary.conformance;

import static dev.granary.TransactionOptions.defaults;
import static dev.granary.TransactionOptions.readCommitted;
import static dev.granary.query.Filter.ge;
import static dev.granary.value.Increment.increment;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import com.google.inject.ConfigurationException;
import com.google.inject.Guice;
import com.google.inject.Injector;
import dev.granary.Contextual;
import dev.granary.GranaryModule;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.TransactionOptions;
import dev.granary.TransactionOptions.Isolation;
import dev.granary.Transactional;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.ConflictException;
import dev.granary.error.ReadOnlyException;
import dev.granary.error.UnavailableException;
import dev.granary.query.Filter;
import dev.granary.query.Lock;
import dev.granary.query.Query;
import dev.granary.sql.PlainSql;
import dev.granary.value.Row;
import jakarta.inject.Inject;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** How a transaction runs: its options, increments, callbacks, and the store that follows it. */
abstract class OptionTests extends Topic {
  OptionTests(BackendFixture fixture) {
    super(fixture);
  }

  @BeforeEach
  void openShop() {
    Shop.create(storage, 2, 10);
  }

  /** A service as Guice makes it. */
  public static class Stockroom {
    private final Store store;

    @Inject
    public Stockroom(@Contextual Store store) {
      this.store = store;
    }

    @Transactional(isolation = Isolation.READ_COMMITTED)
    public void move(long amount) throws IOException {
      store.update("product", 2, increment("stock", amount));
      if (!store.update("product", 1, increment("stock", -amount), ge("stock", amount))) {
        throw new IOException("Too few");
      }
    }

    @Transactional(readOnly = true)
    public void clear() {
      store.delete("product", 1);
    }
  }

  /** Guice could not run this in a transaction. */
  public static class Sealed {
    @Transactional
    public final void run() {}
  }

  @Test
  void aReadOnlyTransactionNeitherWritesNorLocksNorHoldsUpAWriter() {
    refused(
        ReadOnlyException.class,
        () -> store.transaction(defaults().readOnly(), tx -> tx.delete("product", 1)));
    refused(
        ReadOnlyException.class,
        () -> store.transaction(defaults().readOnly(), tx -> tx.metadata().drop("purchase")));
    refused(
        ReadOnlyException.class,
        () ->
            store.transaction(
                tx ->
                    tx.transaction(
                        defaults().readOnly(),
                        nested -> nested.query("product", Query.all().lock(Lock.WAIT)))));
    badInput(() -> store.query("product", Query.all().lock(Lock.WAIT)), "Transaction");
    badInput(
        () ->
            store.transaction(
                readCommitted(),
                tx ->
                    tx.transaction(
                        TransactionOptions.serializable(), nested -> nested.count("product"))),
        "stronger");

    try (Workers workers = new Workers()) {
      Future<?> writing =
          store.inTransaction(
              defaults().readOnly(),
              tx -> {
                assertThat(Shop.stock(tx, 1)).isEqualTo(10);
                Future<?> other = workers.run(() -> Shop.add(store, 1, 1));
                if (hasConcurrentWriters()
                    || storage.capabilities().contains(PlainSql.CAPABILITY)) {
                  Workers.await(other);
                }
                assertThat(Shop.stock(tx, 1)).isEqualTo(10);
                return other;
              });
      Workers.await(writing);
    }
    assertThat(Shop.stock(store, 1)).isEqualTo(11);
  }

  @Test
  void onlyLostRacesAreRetriedAndCallbacksFollowTheOneCommit() {
    List<String> called = new ArrayList<>();
    AtomicInteger runs = new AtomicInteger();
    store.transaction(
        defaults().retrying(2),
        tx -> {
          int run = runs.incrementAndGet();
          Shop.add(tx, 1, 1);
          tx.afterCommit(() -> called.add("run " + run + " saw " + Shop.stock(store, 1)));
          fails(
              IllegalStateException.class,
              () ->
                  tx.transaction(
                      nested -> {
                        nested.afterCommit(() -> called.add("undone"));
                        throw new IllegalStateException();
                      }));
          tx.afterCommit(() -> called.add("wrote " + store.delete("product", 2)));
          if (run < 3) {
            throw ConflictException.lostRace("Again");
          }
        });
    assertThat(called).containsExactly("run 3 saw 11", "wrote true");

    for (ConflictException conflict :
        List.of(ConflictException.lostRace("Always"), new ConflictException("No race"))) {
      runs.set(0);
      fails(
          ConflictException.class,
          () ->
              store.transaction(
                  defaults().retrying(2),
                  tx -> {
                    runs.incrementAndGet();
                    throw conflict;
                  }));
      assertThat(runs).hasValue(conflict.isLostRace() ? 3 : 1);
    }
  }

  @Test
  void aTransactionThatOutlastsItsTimeRollsBack() {
    refused(
        UnavailableException.class,
        () ->
            store.transaction(
                defaults().timeout(Duration.ofMillis(100)),
                tx -> {
                  tx.delete("product", 1);
                  Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(250));
                }),
        "time-out");
  }

  @Test
  void theSettingsGiveTheDefaults() {
    Storage careful =
        openWith("transactions { read-only = true, retries = 1, isolation = read-committed }");
    refused(ReadOnlyException.class, () -> careful.store().delete("product", 1));
    AtomicInteger runs = new AtomicInteger();
    careful
        .store()
        .transaction(
            defaults().readWrite(),
            tx -> {
              tx.delete("product", 1);
              if (runs.incrementAndGet() == 1) {
                throw ConflictException.lostRace("Again");
              }
            });
    assertThat(ids("product")).containsExactly(2L);
    fails(
        BadConfigurationException.class,
        () -> openWith("transactions.isolation = chaos"),
        "transactions.isolation");
  }

  @Test
  void anIncrementAddsWhereItsConditionHolds() {
    assertThat(store.update("product", 1, increment("stock", -7), ge("stock", 7))).isTrue();
    assertThat(store.update("product", 1, increment("stock", -7), ge("stock", 7))).isFalse();
    store.insert("product", Row.of("id", 3));
    assertThat(store.updateWhere("product", Filter.all(), increment("stock", 1))).isEqualTo(3);
    assertThat(rows("product")).map(row -> row.get("stock")).containsExactly(4L, 11L, null);
    badInput(() -> store.update("product", 1, increment("stock", Long.MAX_VALUE)));
    badInput(() -> store.update("product", 1, increment("stock", 0.5)), "stock");
    badInput(() -> store.update("product", 1, increment("sku", 1)), "sku");
    badInput(() -> store.put("product", increment("stock", 1).with("id", 1)), "stock");
  }

  @Test
  void theContextualStoreFollowsATransactionalMethod() throws IOException {
    Injector injector = Guice.createInjector(new GranaryModule(config));
    Storage injected = closeLater(injector.getInstance(Storage.class));
    Stockroom stockroom = injector.getInstance(Stockroom.class);

    fails(ConfigurationException.class, () -> injector.getInstance(Sealed.class), "final");
    stockroom.move(6);
    refused(IOException.class, () -> stockroom.move(6), "Too few");
    refused(ReadOnlyException.class, stockroom::clear);
    injected
        .store()
        .transaction(
            tx -> {
              assertThat(injected.currentTransaction()).isPresent();
              injected.contextualStore().insert("purchase", Row.of("product", 1));
              fails(IOException.class, () -> stockroom.move(6));
            });

    assertThat(injected.currentTransaction()).isEmpty();
    assertThat(rows("product")).containsExactly(Shop.product(1, 4), Shop.product(2, 16));
    assertThat(injected.contextualStore().count("purchase")).isEqualTo(1);
  }
}
