package dev.granary.faults;

import static dev.granary.TransactionOptions.defaults;
import static dev.granary.TransactionOptions.readCommitted;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.value.Increment.increment;
import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.ConfigRenderOptions;
import dev.granary.Granary;
import dev.granary.Reader;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.TransactionOptions;
import dev.granary.pick.Indexing;
import dev.granary.query.Query;
import dev.granary.schema.Table;
import dev.granary.sql.CallerTransactions;
import dev.granary.sql.PlainSql;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.value.Row;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/**
 * Each transfer takes from an account through the Store, and gives to a purse through JDBC, in one
 * transaction. The process is killed.
 */
@Tag("thorough")
class SharedBankTest {
  private static final int THREADS = 4;

  @TempDir Path folder;

  /** Transfers until it is killed, and prints the key of each one that has committed. */
  static final class Teller {
    private Teller() {}

    public static void main(String[] arguments) {
      Jvm.endInTime();
      Storage storage = Granary.open(Path.of(arguments[0]));
      for (int thread = 0; thread < THREADS; thread++) {
        boolean joins = thread % 2 == 1 && arguments.length > 1;
        TransactionOptions options = (thread == 0 ? defaults() : readCommitted()).retrying(1_000);
        new Thread(
                () -> {
                  try (Connection own =
                      joins ? Address.parse(arguments[1]).orElseThrow().connect() : null) {
                    while (!System.out.checkError()) {
                      System.out.println(
                          "done "
                              + (joins
                                  ? joined(storage, own, arguments[2])
                                  : storage
                                      .store()
                                      .<Object>inTransaction(
                                          options,
                                          tx ->
                                              transfer(
                                                  tx, tx.extension(Connection.class), "purse"))));
                    }
                  } catch (SQLException | RuntimeException failure) {
                    failure.printStackTrace();
                    Runtime.getRuntime().halt(1);
                  }
                })
            .start();
      }
    }

    private static Object joined(Storage storage, Connection own, String purse)
        throws SQLException {
      own.setAutoCommit(false);
      Object key = transfer(storage.extension(CallerTransactions.class).join(own), own, purse);
      own.commit();
      return key;
    }

    private static Object transfer(Store store, Connection connection, String purse) {
      int amount = ThreadLocalRandom.current().nextInt(1, 100);
      store.update("account", amount % 3, increment("balance", -amount));
      try (Statement statement = connection.createStatement()) {
        statement.execute(
            "UPDATE " + purse + " SET balance = balance + " + amount + " WHERE id = " + amount % 2);
      } catch (SQLException failure) {
        throw new IllegalStateException(failure);
      }
      return store.insert("ledger", Row.of("account", amount % 3, "amount", amount)).get(0);
    }
  }

  @ParameterizedTest
  @FieldSource("dev.granary.faults.Runs#BACKENDS")
  void noMoneyIsLostOrMade(String backend) throws Exception {
    Site site = Site.hosted(backend, folder).indexed();
    try (Storage storage = site.open()) {
      Store store = storage.store();
      storage
          .metadata()
          .create(
              Table.of("account").column("id", LONG).column("balance", LONG).key("id"),
              Table.of("ledger")
                  .column("id", LONG)
                  .column("account", LONG)
                  .column("amount", LONG)
                  .generatedKey("id")
                  .references("account", "account"));
      store.insertAll(
          "account", IntStream.range(0, 3).mapToObj(id -> Row.of("id", id, "balance", 0)));
      store.transaction(
          tx ->
              tx.extension(PlainSql.class)
                  .run(
                      "CREATE TABLE purse (id integer PRIMARY KEY, balance bigint); INSERT INTO"
                          + " purse VALUES (0, 0), (1, 0)"));
      List<String> command =
          Jvm.command(
              Teller.class,
              folder.resolve("tmp"),
              Files.writeString(
                  folder.resolve("store.conf"),
                  site.config().root().render(ConfigRenderOptions.concise())));
      if (site.isOnPostgres()) {
        command.addAll(
            List.of(
                site.server().address().withPassword(),
                ask(
                    store,
                    "SELECT relnamespace::regnamespace || '.purse' FROM pg_class WHERE oid ="
                        + " 'purse'::regclass")));
      }

      for (int kill = 0; kill < 2 * Runs.strikes(backend); kill++) {
        Path errors = folder.resolve("teller.log");
        Process teller = new ProcessBuilder(command).redirectError(errors.toFile()).start();
        List<Long> returned =
            teller
                .inputReader()
                .lines()
                .filter(line -> line.startsWith("done "))
                .limit(40 + 13 * kill)
                .map(line -> Long.valueOf(line.substring(5)))
                .toList();
        assertThat(teller.isAlive()).as(Files.readString(errors)).isTrue();
        teller.destroyForcibly().waitFor();
        if (site.isOnPostgres()) {
          Site.awaitQuiet(site.server().address());
        }

        assertThat(returned).hasSize(40 + 13 * kill);
        assertThat(store.getAll("ledger", returned)).hasSameSizeAs(returned);
        long moved = sum(store, "ledger", "amount");
        assertThat(sum(store, "account", "balance")).isEqualTo(-moved);
        assertThat(ask(store, "SELECT sum(balance) FROM purse")).isEqualTo(Long.toString(moved));
        assertThat(sum(storage.snapshots().create("after " + kill), "account", "balance"))
            .isEqualTo(-moved);
      }
      if (backend.equals("pick-storage")) {
        storage.extension(Indexing.class).drain();
        assertThat(storage.extension(Indexing.class).verify().examples()).isEmpty();
      }
    }
  }

  private static long sum(Reader reader, String table, String column) {
    return reader.query(table, Query.all()).rows().stream()
        .mapToLong(row -> row.require(column, Long.class))
        .sum();
  }

  private static String ask(Store store, String query) {
    List<Row> found = new ArrayList<>();
    store.transaction(
        tx -> tx.extension(PlainSql.class).run(query, (columns, rows) -> rows.forEach(found::add)));
    return String.valueOf(found.get(0).get(0));
  }
}
