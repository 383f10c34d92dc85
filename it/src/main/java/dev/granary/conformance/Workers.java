package dev.granary.conformance;

import dev.granary.error.ConflictException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntFunction;
import java.util.function.Supplier;

/** Threads for one test. Every wait is bounded, and a worker's failure comes out of the wait. */
final class Workers implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private final ExecutorService threads = Executors.newCachedThreadPool();

  <T> Future<T> submit(Callable<T> work) {
    return threads.submit(work);
  }

  Future<?> run(Runnable work) {
    return threads.submit(work);
  }

  /** Starts the work on several threads at the same moment, and returns their results. */
  static <T> List<T> together(int count, IntFunction<T> work) {
    CyclicBarrier start = new CyclicBarrier(count);
    try (Workers workers = new Workers()) {
      List<Future<T>> results = new ArrayList<>();
      for (int index = 0; index < count; index++) {
        int number = index;
        results.add(
            workers.submit(
                () -> {
                  start.await();
                  return work.apply(number);
                }));
      }
      return results.stream().map(Workers::await).toList();
    }
  }

  static <T> T await(Future<T> result) {
    try {
      return result.get(PATIENCE.toSeconds(), TimeUnit.SECONDS);
    } catch (ExecutionException | InterruptedException | TimeoutException failure) {
      throw new AssertionError("A worker failed or did not end: " + failure, failure);
    }
  }

  /** Gives work that may be blocked a moment to end, and says whether it did. */
  static boolean endsSoon(Future<?> result) {
    for (int tick = 0; tick < 50 && !result.isDone(); tick++) {
      LockSupport.parkNanos(Duration.ofMillis(10).toNanos());
    }
    return result.isDone();
  }

  /** Tries again after a conflict, as any caller of a backend with concurrent writers must. */
  static <T> T retrying(Supplier<T> work) {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (true) {
      try {
        return work.get();
      } catch (ConflictException conflict) {
        if (System.nanoTime() - deadline > 0) {
          throw conflict;
        }
        LockSupport.parkNanos(
            ThreadLocalRandom.current().nextLong(Duration.ofMillis(20).toNanos()));
      }
    }
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
