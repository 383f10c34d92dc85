package dev.granary.conformance;

import static dev.granary.query.Filter.eq;
import static dev.granary.query.Query.where;
import static dev.granary.schema.Alteration.dropColumn;
import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.Config;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.GranaryException;
import dev.granary.error.NotFoundException;
import dev.granary.query.Filter;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Rule 7 for threads. Writers may wait for each other or conflict; a conflict is tried again. */
abstract class ThreadTests extends Topic {
  ThreadTests(BackendFixture fixture) {
    super(fixture);
  }

  @Test
  void noUpdateIsLostAndNoReaderOrSnapshotSeesHalfATransaction() {
    Bank.create(storage);
    CountDownLatch writing = new CountDownLatch(4);
    List<List<Long>> keys =
        Workers.together(
            6,
            number -> {
              if (number < 4) {
                return transfers(writing, new Random(number));
              }
              for (int round = 0; round < 3 || (number == 4 && writing.getCount() > 0); round++) {
                String name = "audit " + round;
                if (number == 4) {
                  store.read(Bank::audit);
                } else {
                  Bank.audit(Workers.retrying(() -> snapshots.create(name)));
                }
              }
              return List.of();
            });
    assertThat(Bank.audit(store)).isEqualTo(100);
    assertThat(keys.stream().flatMap(List::stream))
        .containsExactlyInAnyOrderElementsOf(ids("ledger"));
  }

  @Test
  void transactionsAreSerializable() {
    metadata.create(Library.AUTHOR);
    // Each adds a row only if there is none: under weaker isolation, several would.
    Workers.together(
        4,
        number ->
            Workers.retrying(
                () ->
                    store.inTransaction(
                        transaction -> {
                          long seen = transaction.count("author");
                          LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
                          return seen == 0
                              ? transaction.insertAll("author", Library.authors(number, number))
                              : 0;
                        })));
    assertThat(store.count("author")).isEqualTo(1);
  }

  @Test
  void ofRacingConditionalUpdatesOneWins() {
    Library.load(storage);
    List<Boolean> won =
        Workers.together(
            6,
            number ->
                Workers.retrying(
                    () ->
                        store.update(
                            "book", 1, Row.of("title", "By " + number), eq("title", "Dune"))));
    assertThat(won).containsOnlyOnce(true);
    assertThat(ids("book", where(eq("title", "By " + won.indexOf(true))))).containsExactly(1L);
  }

  @Test
  void ofRacingClaimsOnOneNameOrKeyOneWins() {
    assertOneWins(BadInputException.class, () -> metadata.create(Library.AUTHOR));
    assertOneWins(
        ConstraintViolationException.class, () -> store.insert("author", Library.author(1, "A")));
    assertOneWins(BadInputException.class, () -> snapshots.create("name"));
    assertOneWins(NotFoundException.class, () -> snapshots.drop("name"));
  }

  @Test
  void aNewStoreCanBeOpenedByManyAtOnce() {
    Config fresh = emptyPlace();
    Workers.together(
        4,
        number -> {
          try (Storage own = Granary.open(fresh)) {
            return Workers.retrying(() -> own.snapshots().create("by " + number).name());
          }
        });
    assertThat(closeLater(Granary.open(fresh)).snapshots().list()).hasSize(4);
  }

  @Test
  void readersSeeARestoreWholeOrNotAtAll() {
    Library.load(storage);
    Map<Table, List<Row>> first = contents(snapshots.create("first"));
    metadata.alter("book", dropColumn("isbn"));
    store.updateWhere("author", Filter.all(), Row.of("name", "Changed"));
    Map<Table, List<Row>> second = contents(snapshots.create("second"));

    try (Workers workers = new Workers()) {
      Future<?> restoring =
          workers.run(
              () -> {
                for (int round = 0; round < 10; round++) {
                  restore(round % 2 == 0 ? "first" : "second");
                }
              });
      do {
        assertThat(Workers.retrying(() -> store.read(Topic::contents))).isIn(first, second);
      } while (!restoring.isDone());
      Workers.await(restoring);
    }
  }

  private void restore(String name) {
    Workers.retrying(
        () -> {
          snapshots.restore(name);
          return name;
        });
  }

  private List<Long> transfers(CountDownLatch writing, Random random) {
    try {
      return Stream.generate(() -> Bank.transfer(store, random)).limit(25).toList();
    } finally {
      writing.countDown();
    }
  }

  private static void assertOneWins(Class<? extends GranaryException> loss, Runnable claim) {
    Supplier<Boolean> attempt =
        () -> {
          try {
            claim.run();
            return true;
          } catch (GranaryException failure) {
            if (!loss.isInstance(failure)) {
              throw failure;
            }
            return false;
          }
        };
    assertThat(Workers.together(4, number -> Workers.retrying(attempt))).containsOnlyOnce(true);
  }
}
