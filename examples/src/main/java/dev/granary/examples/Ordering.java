package dev.granary.examples;

import static dev.granary.TransactionOptions.readCommitted;
import static dev.granary.query.Filter.ge;
import static dev.granary.value.Increment.increment;

import com.typesafe.config.Config;
import dev.granary.Contextual;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.Transactional;
import dev.granary.query.Lock;
import dev.granary.query.Query;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.CallerTransactions;
import dev.granary.sql.PlainSql;
import dev.granary.value.Key;
import dev.granary.value.Row;
import jakarta.inject.Inject;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.function.Consumer;
import javax.sql.DataSource;

/** The transactions of a small shop. */
final class Ordering {
  private Ordering() {}

  static void define(Storage storage) {
    storage
        .metadata()
        .create(
            Table.of("product")
                .column("id", ColumnType.LONG)
                .column("stock", ColumnType.LONG)
                .key("id"),
            Table.of("purchase")
                .column("id", ColumnType.LONG)
                .column("product", ColumnType.LONG)
                .generatedKey("id")
                .references("product", "product"),
            Table.of("job").column("id", ColumnType.LONG).generatedKey("id"),
            Table.of("tally")
                .column("id", ColumnType.LONG)
                .column("orders", ColumnType.LONG)
                .key("id"));
    storage.store().insert("product", Row.of("id", 1, "stock", 3));
    storage.store().insert("tally", Row.of("id", 1, "orders", 0));
  }

  static void order(Store store, long id, Consumer<Key> mailer) {
    store.transaction(
        readCommitted().timeout(Duration.ofSeconds(5)),
        tx -> {
          if (!tx.update("product", id, increment("stock", -2), ge("stock", 2))) {
            throw new IllegalStateException("Sold out");
          }
          Key order = tx.insert("purchase", Row.of("product", id));
          tx.afterCommit(() -> mailer.accept(order));
        });
  }

  static void work(Store store, Consumer<Row> worker) {
    store.transaction(
        readCommitted(),
        tx -> {
          for (Row job : tx.query("job", Query.all().limit(10).lock(Lock.SKIP_LOCKED)).rows()) {
            worker.accept(job);
            tx.delete("job", job.require("id", Long.class));
          }
        });
  }

  static void tally(Store store, long id) {
    store.transaction(
        tx -> {
          tx.insert("purchase", Row.of("product", id));
          tx.extension(PlainSql.class).run("UPDATE tally SET orders = orders + 1");
        });
  }

  static void join(Config config, DataSource pool, long id) throws SQLException {
    try (Storage storage =
            Granary.open(config, binder -> binder.bind(DataSource.class).toInstance(pool));
        Connection connection = pool.getConnection()) {
      connection.setAutoCommit(false);
      Store joined = storage.extension(CallerTransactions.class).join(connection);
      joined.insert("purchase", Row.of("product", id));
      connection.commit();
    }
  }

  /** A service that Guice makes. */
  public static class Orders {
    private final Store store;

    @Inject
    Orders(@Contextual Store store) {
      this.store = store;
    }

    @Transactional(retries = 5)
    public void place(long product) {
      store.update("product", product, increment("stock", -1));
      store.insert("purchase", Row.of("product", product));
    }
  }
}
