package dev.granary.spring.internal.transaction;

import static org.springframework.transaction.support.TransactionSynchronizationManager.getCurrentTransactionIsolationLevel;
import static org.springframework.transaction.support.TransactionSynchronizationManager.getResourceMap;
import static org.springframework.transaction.support.TransactionSynchronizationManager.isCurrentTransactionReadOnly;

import dev.granary.TransactionOptions;
import java.time.Duration;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.ResourceHolderSupport;

/** The definition of the thread's transaction, in Granary's words. */
final class SpringOptions {
  private SpringOptions() {}

  static TransactionOptions ofTransaction() {
    Integer level = getCurrentTransactionIsolationLevel();
    TransactionOptions options =
        switch (level == null ? TransactionDefinition.ISOLATION_DEFAULT : level) {
          case TransactionDefinition.ISOLATION_DEFAULT -> TransactionOptions.defaults();
          case TransactionDefinition.ISOLATION_SERIALIZABLE -> TransactionOptions.serializable();
          case TransactionDefinition.ISOLATION_REPEATABLE_READ -> TransactionOptions.snapshot();
          default -> TransactionOptions.readCommitted();
        };
    return withLimits(options);
  }

  /** Adds the read-only flag, and the time that is left. */
  static TransactionOptions withLimits(TransactionOptions given) {
    TransactionOptions options = given;
    for (Object resource : getResourceMap().values()) {
      if (resource instanceof ResourceHolderSupport holder && holder.hasTimeout()) {
        options = options.timeout(Duration.ofMillis(holder.getTimeToLiveInMillis()));
      }
    }

    return isCurrentTransactionReadOnly() ? options.readOnly() : options;
  }
}
