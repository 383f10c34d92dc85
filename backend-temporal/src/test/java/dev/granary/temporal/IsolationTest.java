package dev.granary.temporal;

import static dev.granary.TransactionOptions.defaults;
import static dev.granary.TransactionOptions.readCommitted;
import static dev.granary.value.Increment.increment;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.TransactionOptions.Isolation;
import dev.granary.error.UnsupportedException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** History under the options of a transaction. */
class IsolationTest extends TemporalTest {
  @Test
  void writersOfEveryLevelLeaveSoundPeriodsAndSayWhoTheyAre() {
    storage.metadata().create(PRICES);
    store.insert("prices", price("RYE", 0));

    List<CompletableFuture<Void>> writers =
        Stream.of(Isolation.values())
            .map(
                level ->
                    CompletableFuture.runAsync(
                        () ->
                            IntStream.range(0, 15)
                                .forEach(
                                    round ->
                                        store.transaction(
                                            defaults()
                                                .isolation(level)
                                                .retrying()
                                                .by(level.name(), "test"),
                                            tx -> {
                                              tx.update("prices", "RYE", increment("price", 1));
                                              if (round % 2 == 0) {
                                                tx.put("prices", price("OAT", round));
                                              } else {
                                                tx.delete("prices", "OAT");
                                              }
                                            })),
                        task -> new Thread(task).start()))
            .toList();
    writers.forEach(CompletableFuture::join);

    assertThat(store.get("prices", "RYE")).contains(price("RYE", 45));
    assertSound("prices", "grain");
    assertThat(sql("SELECT DISTINCT who FROM _granary.transactions WHERE why = 'test'"))
        .containsExactlyInAnyOrder("READ_COMMITTED", "SNAPSHOT", "SERIALIZABLE");
  }

  @Test
  void onlyASerializableTransactionWritesThePast() {
    storage.metadata().create(PRICES);
    store.insert("prices", price("RYE", 1));

    fails(
        UnsupportedException.class,
        () -> store.transaction(readCommitted(), tx -> temporal.in(tx).erase("prices", "RYE")),
        "serializable");
    assertThat(prices("RYE")).hasSize(1);
  }
}
