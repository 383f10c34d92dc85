package dev.granary.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Call;
import dev.granary.GranaryModule;
import dev.granary.Listener;
import dev.granary.ManualTransaction;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.TransactionOptions;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.NotFoundException;
import dev.granary.error.ReadOnlyException;
import dev.granary.query.Query;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Listeners, and transactions that their caller ends. */
abstract class ListeningTests extends Topic {
  private static final Table ITEM = Table.of("item").column("id", ColumnType.LONG).key("id");

  ListeningTests(BackendFixture fixture) {
    super(fixture);
  }

  @Test
  void aListenerHearsOfEachCallOnceAndCannotFailIt() {
    List<String> heard = new ArrayList<>();
    Set<String> routes = new HashSet<>();
    Listener listener =
        call ->
            outcome -> {
              heard.add(
                  "%s %s %d %d %s"
                      .formatted(
                          call.kind(),
                          call.table(),
                          outcome.rows(),
                          outcome.retries(),
                          outcome.error().map(Class::getSimpleName).orElse(""))
                      .strip());
              if (call.kind() == Call.Kind.GET) {
                routes.add(outcome.route());
              }
              if (call.kind() == Call.Kind.SNAPSHOT) {
                throw new IllegalStateException("A listener's own fault, as expected");
              }
            };
    Storage own = open(binder -> GranaryModule.addListener(binder).toInstance(listener));
    own.metadata().create(ITEM);
    own.store().insertAll("item", List.of(Row.of("id", 1), Row.of("id", 2)));
    assertThat(own.store().get("item", 1)).isPresent();
    try (Stream<Row> rows = own.store().stream("item", Query.all())) {
      assertThat(rows).hasSize(2);
    }
    refused(NotFoundException.class, () -> own.store().count("none"), "none");
    AtomicInteger attempts = new AtomicInteger();
    own.store()
        .transaction(
            TransactionOptions.defaults().retrying(),
            transaction -> {
              if (attempts.incrementAndGet() == 1) {
                throw ConflictException.lostRace("Lost");
              }
              transaction.delete("item", 1);
            });
    own.snapshots().create("s");

    assertThat(heard)
        .containsExactly(
            "SCHEMA  0 0",
            "INSERT item 2 0",
            "GET item 1 0",
            "QUERY item 2 0",
            "AGGREGATE none 0 0 NotFoundException",
            "DELETE item 1 0",
            "TRANSACTION  0 1",
            "SNAPSHOT  0 0");
    assertThat(routes).hasSize(1).doesNotContain("");
  }

  @Test
  void aManualTransactionNestsAndEndsWhenItsCallerSays() {
    metadata.create(ITEM);
    Store following = storage.contextualStore();
    try (ManualTransaction dropped = storage.begin(TransactionOptions.defaults())) {
      dropped.transaction().insert("item", Row.of("id", 1));
    }
    try (ManualTransaction kept = storage.begin(TransactionOptions.defaults())) {
      following.insert("item", Row.of("id", 2));
      badInput(() -> store.insert("item", Row.of("id", 3)), "inside a transaction");
      ManualTransaction part = kept.nest();
      refused(
          ConstraintViolationException.class,
          () -> following.insert("item", Row.of("id", 2)),
          "item");
      badInput(part::commit, "failed");
      kept.suspend();
      assertThat(following.count("item")).isZero();
      kept.resume();
      kept.commit();
      badInput(() -> kept.transaction().count("item"), "ended");
    }
    assertThat(ids("item", Query.all())).containsExactly(2L);
    refused(
        ReadOnlyException.class,
        () -> store.with(TransactionOptions.defaults().readOnly()).delete("item", 2),
        "read-only");
  }
}
