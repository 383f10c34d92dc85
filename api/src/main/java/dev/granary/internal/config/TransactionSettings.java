package dev.granary.internal.config;

import com.typesafe.config.Config;
import dev.granary.TransactionOptions;
import dev.granary.error.BadInputException;
import dev.granary.spi.Settings;

/** Reads the section {@code transactions}. */
final class TransactionSettings {
  private static final int MOST_RETRIES = 10_000;

  private TransactionSettings() {}

  /** The result has every option set. */
  static TransactionOptions read(Config config) {
    TransactionOptions options =
        switch (config.getString("transactions.isolation")) {
          case "serializable" -> TransactionOptions.serializable();
          case "snapshot" -> TransactionOptions.snapshot();
          case "read-committed" -> TransactionOptions.readCommitted();
          default ->
              throw Settings.invalid(
                  config,
                  "transactions.isolation",
                  "Give serializable, snapshot or read-committed.");
        };
    options = options.retrying(Settings.integer(config, "transactions.retries", 0, MOST_RETRIES));
    options =
        config.hasPath("transactions.timeout")
            ? options.timeout(Settings.timeout(config, "transactions.timeout"))
            : options;
    options = config.getBoolean("transactions.read-only") ? options.readOnly() : options;
    try {
      return options.by(config.getString("transactions.who"), config.getString("transactions.why"));
    } catch (BadInputException wrong) {
      throw Settings.invalid(config, "transactions", String.valueOf(wrong.getMessage()));
    }
  }
}
