package dev.granary;

import java.time.Duration;
import java.util.Optional;

/**
 * One call of a store, as a {@link Listener} hears of it. It holds no value of any row or filter.
 *
 * @param store the store's name in the configuration, or {@code default}
 * @param table empty for a call that is not about one table
 */
public record Call(String store, String backend, Kind kind, String table) {
  /** What a call does. A bulk write is one call. */
  public enum Kind {
    GET,
    QUERY,
    AGGREGATE,
    INSERT,
    PUT,
    UPSERT,
    REPLACE,
    UPDATE,
    DELETE,
    /** From its beginning to its commit or rollback. Its calls are heard of too. */
    TRANSACTION,
    /** A change of definitions. */
    SCHEMA,
    /** Creating, restoring or dropping one. */
    SNAPSHOT
  }

  /**
   * How a call ended. A stream's call ends when it is closed.
   *
   * @param route the target of its last route; empty if it had none
   * @param rows how many it returned or wrote
   * @param retries how often it was made again after a lost race
   * @param error the class of what it threw
   */
  public record Outcome(
      String route,
      Duration time,
      long rows,
      int retries,
      Optional<Class<? extends Throwable>> error) {}
}
