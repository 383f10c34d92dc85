package dev.granary.conformance;

import static dev.granary.schema.ColumnType.LONG;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Reader;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;

/** Two accounts and a ledger, in which a lost update or half a transaction shows. */
final class Bank {
  private static final long FUNDS = 1_000_000;

  private Bank() {}

  static void create(Storage storage) {
    storage
        .metadata()
        .create(
            Table.of("account").column("id", LONG).column("balance", LONG).key("id"),
            Table.of("ledger").column("id", LONG).generatedKey("id"));
    storage
        .store()
        .insertAll(
            "account", List.of(Row.of("id", 0, "balance", FUNDS), Row.of("id", 1, "balance", 0)));
  }

  /** Moves one unit by reading and then writing, and returns the key of its ledger entry. */
  static long transfer(Store store) {
    return Workers.retrying(
        () ->
            store.inTransaction(
                transaction -> {
                  transaction.update("account", 0, Row.of("balance", balance(transaction, 0) - 1));
                  Key entry = transaction.insert("ledger", Row.of());
                  transaction.update("account", 1, Row.of("balance", balance(transaction, 1) + 1));
                  return (Long) entry.get(0);
                }));
  }

  /** Asserts that both accounts agree with the ledger, and returns the number of transfers. */
  static long audit(Reader reader) {
    long transfers = reader.count("ledger");
    assertThat(balance(reader, 0)).as("the paying account").isEqualTo(FUNDS - transfers);
    assertThat(balance(reader, 1)).as("the paid account").isEqualTo(transfers);
    return transfers;
  }

  private static long balance(Reader reader, long account) {
    return reader.get("account", account).orElseThrow().require("balance", Long.class);
  }
}
