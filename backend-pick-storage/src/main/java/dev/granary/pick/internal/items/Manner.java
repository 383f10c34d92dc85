package dev.granary.pick.internal.items;

import dev.granary.Transaction;
import dev.granary.internal.Races;
import dev.granary.internal.Resources;
import dev.granary.pick.Datastore;
import dev.granary.pick.internal.database.ItemTransaction;
import dev.granary.pick.internal.database.Moment;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** How the caller wants its calls made, and the sessions that follow from that. */
record Manner(
    Parts parts, Optional<Datastore> forced, boolean stale, Optional<Transaction> transaction) {
  /** Reads at one moment: the transaction's, or a new one. */
  <T> T reading(Function<Moment, T> work) {
    if (transaction.isPresent()) {
      return parts
          .views()
          .reading(transaction.get(), session -> work.apply((ItemTransaction) session));
    }
    parts.views().checkOpen();
    return Races.retry(
        () -> {
          try (Moment moment = parts.database().read()) {
            return work.apply(moment);
          }
        });
  }

  /**
   * A stream that keeps its moment until it ends. In a transaction it is read at once, as later
   * writes would change it.
   */
  <T> Stream<T> streaming(Function<Moment, Stream<T>> open) {
    if (transaction.isPresent()) {
      return reading(
          moment -> {
            try (Stream<T> items = open.apply(moment)) {
              return items.toList().stream();
            }
          });
    }
    parts.views().checkOpen();
    Moment moment = parts.database().read();
    try {
      Stream<T> items = open.apply(moment);
      return Resources.stream(
          items.iterator(),
          () -> {
            try (moment) {
              items.close();
            }
          });
    } catch (RuntimeException failure) {
      moment.close();
      throw failure;
    }
  }

  <T> T writing(Function<ItemTransaction, T> work) {
    return transaction.isPresent()
        ? parts.views().writing(transaction.get(), session -> work.apply((ItemTransaction) session))
        : parts.views().changing(() -> parts.database().writing(work));
  }
}
