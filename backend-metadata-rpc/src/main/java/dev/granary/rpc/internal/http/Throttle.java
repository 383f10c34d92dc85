package dev.granary.rpc.internal.http;

import com.google.common.base.Ticker;
import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * Counts failures by key. After a few, the key must wait, twice as long after each further one.
 * Thread-safe.
 */
final class Throttle {
  private static final Duration MEMORY = Duration.ofMinutes(30);
  private static final int LONGEST_DOUBLINGS = 9;
  private static final int KEYS = 100_000;

  private record Failures(int count, long lastNanos) {}

  private final int allowed;
  private final Ticker ticker;
  private final Cache<String, Failures> failures;

  Throttle(int allowed, Ticker ticker) {
    this.allowed = allowed;
    this.ticker = ticker;
    this.failures =
        CacheBuilder.newBuilder().ticker(ticker).expireAfterWrite(MEMORY).maximumSize(KEYS).build();
  }

  /** Zero if the key may try now. */
  long secondsToWait(String key) {
    Failures past = failures.getIfPresent(key);
    if (past == null || past.count() < allowed) {
      return 0;
    }
    long pause = 2L << Math.min(past.count() - allowed, LONGEST_DOUBLINGS);
    return Math.max(0, pause - TimeUnit.NANOSECONDS.toSeconds(ticker.read() - past.lastNanos()));
  }

  void fail(String key) {
    failures
        .asMap()
        .merge(
            key,
            new Failures(1, ticker.read()),
            (past, now) -> new Failures(past.count() + 1, now.lastNanos()));
  }

  void clear(String key) {
    failures.invalidate(key);
  }
}
