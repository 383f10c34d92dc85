package dev.granary.conformance;

import static dev.granary.schema.ColumnType.LONG;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Reader;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.query.Query;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Accounts and a ledger, in which a lost update or half a transaction shows. */
final class Bank {
  private static final int ACCOUNTS = 6;
  private static final long FUNDS = 1_000_000;

  private Bank() {}

  static void create(Storage storage) {
    storage
        .metadata()
        .create(
            Table.of("account").column("id", LONG).column("balance", LONG).key("id"),
            Table.of("ledger")
                .column("id", LONG)
                .column("payer", LONG)
                .column("payee", LONG)
                .column("amount", LONG)
                .generatedKey("id"));
    storage
        .store()
        .insertAll(
            "account",
            IntStream.range(0, ACCOUNTS).mapToObj(id -> Row.of("id", id, "balance", FUNDS)));
  }

  /** Moves an amount by reading and then writing, and returns the key of its ledger entry. */
  static long transfer(Store store, Random random) {
    // Accounts are written in the order of their keys, so that no two transfers deadlock.
    long payer = random.nextInt(ACCOUNTS - 1);
    long payee = random.nextLong(payer + 1, ACCOUNTS);
    long amount = random.nextInt(1, 1000) * (random.nextBoolean() ? 1L : -1L);
    return Workers.retrying(
        () ->
            store.inTransaction(
                transaction -> {
                  add(transaction, payer, -amount);
                  Key entry =
                      transaction.insert(
                          "ledger", Row.of("payer", payer, "payee", payee, "amount", amount));
                  add(transaction, payee, amount);
                  return (Long) entry.get(0);
                }));
  }

  /**
   * Asserts that the accounts have their first total and agree with the ledger, and returns the
   * number of transfers.
   */
  static long audit(Reader reader) {
    long[] expected = new long[ACCOUNTS];
    Arrays.fill(expected, FUNDS);
    List<Row> ledger = reader.query("ledger", Query.all()).rows();
    for (Row entry : ledger) {
      expected[entry.require("payer", Long.class).intValue()] -=
          entry.require("amount", Long.class);
      expected[entry.require("payee", Long.class).intValue()] +=
          entry.require("amount", Long.class);
    }
    long[] balances = LongStream.range(0, ACCOUNTS).map(id -> balance(reader, id)).toArray();
    assertThat(LongStream.of(balances).sum()).as("the total").isEqualTo(ACCOUNTS * FUNDS);
    assertThat(balances).as("the balances").isEqualTo(expected);
    return ledger.size();
  }

  private static void add(Store store, long account, long amount) {
    store.update("account", account, Row.of("balance", balance(store, account) + amount));
  }

  private static long balance(Reader reader, long account) {
    return reader.get("account", account).orElseThrow().require("balance", Long.class);
  }
}
