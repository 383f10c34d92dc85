package dev.granary.internal.retry;

import dev.granary.error.ConflictException;
import dev.granary.spi.WriteSession;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * How often work is attempted while it loses races.
 *
 * @param pause the longest wait after the first attempt; the limit grows with the square of their
 *     number
 */
public record RetryPolicy(int attempts, Duration pause) {
  private static final int MOST_PAUSES = 900;

  /** For work that has no effect outside the database, and so can always be repeated. */
  public static final RetryPolicy LOST_RACES = new RetryPolicy(50, Duration.ofMillis(1));

  /** Throws the last conflict once the attempts are used up, and any other failure at once. */
  public <T> T run(Supplier<T> work) {
    return run(work, () -> {});
  }

  /** {@code again} runs before each attempt but the first. */
  public <T> T run(Supplier<T> work, Runnable again) {
    for (int attempt = 1; ; attempt++) {
      try {
        return work.get();
      } catch (ConflictException conflict) {
        if (attempt == attempts
            || !conflict.isLostRace()
            || Thread.currentThread().isInterrupted()) {
          throw conflict;
        }
        pause(attempt, Deadline.NEVER);
        again.run();
      }
    }
  }

  /** Waits after an attempt, counted from 1. */
  public void pause(int attempt, Deadline deadline) {
    long longest = pause.toNanos() * Math.min((long) attempt * attempt, MOST_PAUSES);
    LockSupport.parkNanos(
        deadline.bound(Duration.ofNanos(ThreadLocalRandom.current().nextLong(longest))).toNanos());
  }

  /** Runs work in a new session and commits it, for each attempt. */
  public <S extends WriteSession, T> T commit(Supplier<S> begin, Function<S, T> work) {
    return run(
        () -> {
          try (S session = begin.get()) {
            T result = work.apply(session);
            session.commit();
            return result;
          }
        });
  }
}
