package dev.granary.internal.access;

import com.google.common.cache.CacheBuilder;
import com.google.common.cache.CacheLoader;
import com.google.common.cache.LoadingCache;
import dev.granary.error.UnavailableException;
import dev.granary.value.Key;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Lets this process's single writes of one row go one after the other, in order. A serializable
 * write that has waited inside the engine would lose to the one that it waited for. Thread-safe.
 */
final class RowTurns {
  /** The holder may be stuck behind a long transaction. The engine's own time-out then applies. */
  private static final long PATIENCE_SECONDS = 5;

  private final LoadingCache<List<Object>, ReentrantLock> locks =
      CacheBuilder.newBuilder()
          .weakValues()
          .build(CacheLoader.from(row -> new ReentrantLock(true)));

  /** Returns what ends the turn. */
  Runnable take(String table, Key key) {
    ReentrantLock lock = locks.getUnchecked(List.of(table, key));
    try {
      return (!lock.hasQueuedThreads() && lock.tryLock())
              || lock.tryLock(PATIENCE_SECONDS, TimeUnit.SECONDS)
          ? lock::unlock
          : () -> {};
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
      throw new UnavailableException(
          "Interrupted while waiting for another write of the row.", interrupted);
    }
  }
}
