package dev.granary.sql.internal.transaction;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * How a transaction begins.
 *
 * @param locks LOCK statements. They run before the transaction's snapshot is taken, so it sees all
 *     that earlier holders of the locks have committed.
 * @param settings parameters of the server that hold until the transaction ends
 */
public record TransactionOptions(
    Isolation isolation, boolean readOnly, List<String> locks, Map<String, String> settings) {
  public static final TransactionOptions READ_COMMITTED = of(Isolation.READ_COMMITTED);
  public static final TransactionOptions SNAPSHOT = of(Isolation.SNAPSHOT);
  public static final TransactionOptions SERIALIZABLE = of(Isolation.SERIALIZABLE);

  /** An isolation level. An engine may give a stronger one. */
  public enum Isolation {
    READ_COMMITTED,
    /** Sees the moment of its first query. */
    SNAPSHOT,
    SERIALIZABLE
  }

  public TransactionOptions asReadOnly() {
    return new TransactionOptions(isolation, true, locks, settings);
  }

  public TransactionOptions locking(String statement) {
    return new TransactionOptions(
        isolation,
        readOnly,
        Stream.concat(locks.stream(), Stream.of(statement)).toList(),
        settings);
  }

  public TransactionOptions setting(Map<String, String> more) {
    Map<String, String> all = new TreeMap<>(settings);
    all.putAll(more);
    return new TransactionOptions(isolation, readOnly, locks, all);
  }

  private static TransactionOptions of(Isolation isolation) {
    return new TransactionOptions(isolation, false, List.of(), Map.of());
  }
}
