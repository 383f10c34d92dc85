package dev.granary.conformance;

import static dev.granary.TransactionOptions.defaults;
import static dev.granary.TransactionOptions.readCommitted;
import static dev.granary.query.Filter.eq;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;
import static dev.granary.value.Increment.increment;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Maps;
import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.TransactionOptions;
import dev.granary.TransactionOptions.Isolation;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.query.Filter;
import dev.granary.query.Lock;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * What each isolation level allows, and what holds at all of them. A backend whose writers take
 * turns allows nothing.
 */
abstract class IsolationTests extends Topic {
  private final Workers workers = new Workers();
  private final List<Future<?>> started = new ArrayList<>();

  IsolationTests(BackendFixture fixture) {
    super(fixture);
  }

  @BeforeEach
  void openShop() {
    Shop.create(storage, 2, 10);
  }

  @AfterEach
  void stopWorkers() {
    workers.close();
  }

  @Test
  void eachLevelAllowsJustTheAnomaliesThatTheManualLists() {
    for (Isolation level : Isolation.values()) {
      TransactionOptions options = defaults().isolation(level);
      Map<String, Boolean> seen = new LinkedHashMap<>();
      seen.put(
          "dirty read",
          run(
              options,
              tx -> {
                long before = Shop.stock(tx, 1);
                Shop.add(tx, 1, 1);
                return Shop.stock(store, 1) != before;
              }));
      seen.put(
          "non-repeatable read",
          run(
              options,
              tx -> {
                long before = Shop.stock(tx, 1);
                meanwhile(options, other -> Shop.add(other, 1, 1));
                return Shop.stock(tx, 1) != before;
              }));
      seen.put(
          "phantom",
          run(
              options,
              tx -> {
                long before = tx.count("purchase");
                meanwhile(options, other -> other.insert("purchase", Row.of("product", 1)));
                return tx.count("purchase") != before;
              }));
      store.putAll("product", List.of(Shop.product(1, 1), Shop.product(2, 1)));
      seen.put(
          "lost update",
          run(
                  options,
                  tx -> {
                    long before = Shop.stock(tx, 1);
                    meanwhile(options, other -> Shop.add(other, 1, 1));
                    return tx.update("product", 1, Row.of("stock", before + 1));
                  })
              && Shop.stock(store, 1) == 2);
      store.putAll("product", List.of(Shop.product(1, 1), Shop.product(2, 1)));
      seen.put(
          "write skew",
          run(
                  options,
                  tx -> {
                    boolean spare = Shop.stock(tx, 2) > 0;
                    meanwhile(options, other -> Shop.stock(other, 1) > 0 && Shop.add(other, 2, -1));
                    return spare && Shop.add(tx, 1, -1);
                  })
              && Shop.stock(store, 2) == 0);

      List<String> allowed =
          switch (level) {
            case READ_COMMITTED ->
                List.of("non-repeatable read", "phantom", "lost update", "write skew");
            case SNAPSHOT -> List.of("write skew");
            case SERIALIZABLE -> List.of();
          };
      assertThat(Maps.filterValues(seen, Boolean::booleanValue).keySet())
          .as("at %s", level)
          .isSubsetOf(allowed)
          .hasSizeGreaterThanOrEqualTo(hasConcurrentWriters() ? allowed.size() : 0);
    }
  }

  /** Each level meets each other, with the one or the other committing first. */
  @Test
  void aReferenceNeverOutlivesItsTarget() {
    long id = 10;
    for (Isolation outer : Isolation.values()) {
      for (Isolation inner : hasConcurrentWriters() ? Isolation.values() : new Isolation[0]) {
        for (boolean bySku : List.of(false, true)) {
          for (boolean referrerFirst : List.of(false, true)) {
            long product = ++id;
            store.insert("product", Shop.product(product, 1));
            Function<Store, Boolean> refer =
                tx ->
                    tx.insert(
                            "purchase",
                            bySku ? Row.of("sku", "S" + product) : Row.of("product", product))
                        != null;
            Function<Store, Boolean> remove =
                tx ->
                    bySku
                        ? tx.update("product", product, Row.of("sku", "T" + product))
                        : tx.delete("product", product);
            run(
                defaults().isolation(outer),
                tx -> {
                  tx.count("product", eq("id", 1));
                  meanwhile(defaults().isolation(inner), referrerFirst ? refer : remove);
                  return (referrerFirst ? remove : refer).apply(tx);
                });
            assertReferencesHold(outer + " around " + inner);
          }
        }
      }
    }
    store.transaction(readCommitted(), tx -> tx.insert("purchase", Row.of("product", 1)));
    fails(
        ConstraintViolationException.class,
        () -> store.transaction(readCommitted(), tx -> tx.delete("product", 1)));
  }

  @Test
  void keysUniqueValuesReferencesAndSnapshotsHoldUnderMixedLevels() {
    Map<String, Map<Table, List<Row>>> taken = new ConcurrentHashMap<>();
    Workers.together(
        6,
        number -> {
          Random random = new Random(number);
          for (int round = 0; round < 20; round++) {
            long id = 1L + random.nextInt(4);
            long other = 1L + random.nextInt(4);
            int action = random.nextInt(7);
            Function<Store, Object> write =
                tx ->
                    switch (action) {
                      case 0 -> tx.put("product", Shop.product(id, other));
                      case 1 -> tx.insert("product", Shop.product(id, 1).with("sku", "S" + other));
                      case 2 -> tx.delete("product", id);
                      case 3 -> tx.insert("purchase", Row.of("product", id));
                      case 4 -> tx.insert("purchase", Row.of("sku", "S" + id));
                      case 5 -> tx.deleteWhere("purchase", Filter.all());
                      default -> tx.update("product", id, increment("stock", 1));
                    };
            tolerating(
                () ->
                    number >= 4
                        ? write.apply(store)
                        : store.inTransaction(
                            defaults().isolation(List.of(Isolation.values()).get(number % 3)),
                            write::apply));
            if (number == 0 && round % 7 == 0) {
              taken.put(
                  "at " + round,
                  contents(Workers.retrying(() -> snapshots.create("at " + taken.size() * 7))));
            }
          }
          return number;
        });

    assertReferencesHold("in the end");
    assertThat(rows("product")).map(row -> row.get("sku")).doesNotHaveDuplicates();
    taken.forEach((name, then) -> assertThat(contents(snapshots.open(name))).isEqualTo(then));
    assertThat(contents(snapshots.create("last"))).isEqualTo(contents(store));
  }

  @Test
  void aChangeOfDefinitionsOverlooksNoWeakerWriter() {
    for (Isolation level : hasConcurrentWriters() ? Isolation.values() : new Isolation[0]) {
      metadata.create(Table.of("note").column("id", LONG).key("id"));
      assertThat(
              run(
                  defaults().isolation(level),
                  tx -> {
                    tx.count("product");
                    meanwhile(readCommitted(), other -> other.insert("note", Row.of("id", 1)));
                    tx.metadata()
                        .alter("note", Alteration.addColumn(Column.of("text", TEXT).required()));
                    return true;
                  }))
          .as("a required column was added at %s", level)
          .isFalse();
      metadata.drop("note");
    }
    store.transaction(
        readCommitted(),
        tx -> tx.metadata().alter("product", Alteration.addColumn(Column.of("note", TEXT))));
    assertThat(metadata.describe("product").hasColumn("note")).isTrue();
  }

  @Test
  void aWriteThatChangesNothingStillMeetsOtherWriters() {
    TransactionOptions snapshot = TransactionOptions.snapshot();
    Function<Long, Function<Store, Boolean>> choosing =
        chosen ->
            tx ->
                tx.update("product", chosen, Row.of("stock", 11))
                    && tx.update("product", 3 - chosen, Row.of("stock", 10));
    run(
        snapshot,
        tx -> {
          tx.count("purchase");
          meanwhile(snapshot, choosing.apply(1L));
          return choosing.apply(2L).apply(tx);
        });
    assertThat(store.count("product", eq("stock", 11))).isEqualTo(1);
  }

  @Test
  void aColumnThatIsAddedMeanwhileIsAtWorstALostRace() {
    for (Isolation level : hasConcurrentWriters() ? Isolation.values() : new Isolation[0]) {
      AtomicBoolean added = new AtomicBoolean();
      store.transaction(
          defaults().isolation(level).retrying(),
          tx -> {
            tx.count("purchase");
            if (!added.getAndSet(true)) {
              started.add(
                  workers.run(
                      () ->
                          metadata.alter(
                              "product", Alteration.addColumn(Column.of(level.name(), TEXT)))));
              Workers.endsSoon(started.get(started.size() - 1));
            }
            Shop.add(tx, 1, 1);
          });
      started.forEach(Workers::await);
    }
    assertThat(Shop.stock(store, 1)).isEqualTo(hasConcurrentWriters() ? 13 : 10);
  }

  @Test
  void workersThatSkipLockedRowsDoEachJobOnce() {
    store.insertAll("purchase", Stream.generate(() -> Row.of("product", 1)).limit(24));
    List<Long> all = ids("purchase");
    Query next = Query.all().limit(2).lock(Lock.SKIP_LOCKED);

    List<List<Long>> done =
        Workers.together(
            4,
            number -> {
              List<Long> mine = new ArrayList<>();
              boolean more = true;
              while (more) {
                more =
                    store.inTransaction(
                        number % 2 == 0 ? readCommitted() : defaults().retrying(),
                        tx -> {
                          List<Long> jobs = ids(tx.query("purchase", next).rows());
                          tx.afterCommit(() -> mine.addAll(jobs));
                          return tx.deleteAll("purchase", jobs) > 0;
                        });
              }
              return mine;
            });

    assertThat(done.stream().flatMap(List::stream)).containsExactlyInAnyOrderElementsOf(all);
  }

  @Test
  void aLockedRowIsWaitedForSkippedOrRefused() {
    Query first = Query.all().limit(1);
    store.transaction(
        readCommitted(),
        tx -> {
          assertThat(ids(tx.query("product", first.lock(Lock.WAIT)).rows())).containsExactly(1L);
          if (hasConcurrentWriters()) {
            Function<Lock, Future<List<Long>>> locking =
                how ->
                    workers.submit(
                        () ->
                            store.inTransaction(
                                readCommitted(),
                                other -> ids(other.query("product", first.lock(how)).rows())));
            assertThat(Workers.await(locking.apply(Lock.SKIP_LOCKED))).containsExactly(2L);
            assertThatThrownBy(locking.apply(Lock.NO_WAIT)::get)
                .cause()
                .isInstanceOf(ConflictException.class)
                .hasMessageContaining("locked");
          }
          started.add(
              workers.run(
                  () ->
                      store.transaction(
                          readCommitted(),
                          other ->
                              other.update(
                                  "product",
                                  1,
                                  Row.of(
                                      "stock",
                                      2
                                          * other
                                              .query("product", first.lock(Lock.WAIT))
                                              .rows()
                                              .get(0)
                                              .require("stock", Long.class))))));
          assertThat(Workers.endsSoon(started.get(0))).isFalse();
          Shop.add(tx, 1, 1);
        });
    Workers.await(started.get(0));
    assertThat(Shop.stock(store, 1)).isEqualTo(22);
  }

  /** Returns false if the transaction is refused. What it has started has ended by then. */
  private boolean run(TransactionOptions options, Function<Transaction, Boolean> work) {
    boolean result = tolerating(() -> store.inTransaction(options, work)).orElse(false);
    started.forEach(Workers::await);
    return result;
  }

  /** Commits another transaction now or, where writers take turns, next. */
  private void meanwhile(TransactionOptions options, Function<Store, ?> work) {
    Future<?> other = workers.submit(() -> store.inTransaction(options, work::apply));
    started.add(other);
    if (hasConcurrentWriters()) {
      Workers.await(other);
    } else {
      LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
    }
  }

  private static <T> Optional<T> tolerating(Supplier<T> work) {
    try {
      return Optional.of(work.get());
    } catch (ConflictException | ConstraintViolationException refused) {
      return Optional.empty();
    }
  }

  private void assertReferencesHold(String when) {
    List<Row> products = rows("product");
    for (Row order : rows("purchase")) {
      assertThat(products)
          .as("the target of %s, %s", order, when)
          .anyMatch(
              product ->
                  order.get("sku") == null
                      ? Objects.equals(product.get("id"), order.get("product"))
                      : Objects.equals(product.get("sku"), order.get("sku")));
    }
  }
}
