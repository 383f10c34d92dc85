package dev.granary.pick.internal.items;

import dev.granary.Transaction;
import dev.granary.internal.Resources;
import dev.granary.internal.access.ExtensionSupport;
import dev.granary.internal.retry.RetryPolicy;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.database.ItemSession;
import dev.granary.pick.internal.database.ItemTransaction;
import jakarta.inject.Inject;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** The session for a call of the extension: that of the caller's transaction, or one of its own. */
final class ItemSessions {
  private final ItemDatabase database;
  private final ExtensionSupport views;

  @Inject
  ItemSessions(ItemDatabase database, ExtensionSupport views) {
    this.database = database;
    this.views = views;
  }

  /** Reads at one moment: the transaction's, or a new one. */
  <T> T reading(Optional<Transaction> transaction, Function<ItemSession, T> work) {
    if (transaction.isPresent()) {
      return views.reading(transaction.get(), session -> work.apply((ItemTransaction) session));
    }
    views.checkOpen();
    return RetryPolicy.LOST_RACES.run(
        () -> {
          try (ItemSession moment = database.read()) {
            return work.apply(moment);
          }
        });
  }

  /**
   * A stream that keeps its moment until it ends. In a transaction it is read at once, as later
   * writes would change it.
   */
  <T> Stream<T> streaming(
      Optional<Transaction> transaction, Function<ItemSession, Stream<T>> open) {
    if (transaction.isPresent()) {
      return reading(
          transaction,
          moment -> {
            try (Stream<T> items = open.apply(moment)) {
              return items.toList().stream();
            }
          });
    }
    views.checkOpen();
    ItemSession moment = database.read();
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

  <T> T writing(Optional<Transaction> transaction, Function<ItemTransaction, T> work) {
    return transaction.isPresent()
        ? views.writing(transaction.get(), session -> work.apply((ItemTransaction) session))
        : views.changing(() -> database.writing(work));
  }
}
