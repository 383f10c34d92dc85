package dev.granary.sql.internal.transaction;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Looks at all supervised leases twenty times a second. Its threads end when there is nothing to
 * do.
 */
public final class Watchdog {
  static final Duration TICK = Duration.ofMillis(50);
  private static final int IDLE_TICKS = 100;

  private static final Set<Runnable> WATCHED = ConcurrentHashMap.newKeySet();
  private static final AtomicBoolean RUNNING = new AtomicBoolean();
  private static final Executor THREADS =
      new ThreadPoolExecutor(
          0,
          Integer.MAX_VALUE,
          5,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("granary-watchdog-%d").build());

  private Watchdog() {}

  /** Runs something that may wait for a server. */
  public static void inBackground(Runnable task) {
    THREADS.execute(task);
  }

  /** The look must neither wait nor throw. */
  static void watch(Runnable look) {
    WATCHED.add(look);
    if (!RUNNING.get() && RUNNING.compareAndSet(false, true)) {
      inBackground(Watchdog::run);
    }
  }

  static void forget(Runnable look) {
    WATCHED.remove(look);
  }

  private static void run() {
    do {
      try {
        for (int idle = 0; idle < IDLE_TICKS; idle = WATCHED.isEmpty() ? idle + 1 : 0) {
          Uninterruptibles.sleepUninterruptibly(TICK);
          WATCHED.forEach(Runnable::run);
        }
      } finally {
        RUNNING.set(false);
      }
    } while (!WATCHED.isEmpty() && RUNNING.compareAndSet(false, true));
  }
}
