package dev.granary.internal.retry;

import dev.granary.error.UnavailableException;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The end of a transaction's time. */
public final class Deadline {
  public static final Deadline NEVER = new Deadline(null);

  private final @Nullable Duration limit;
  private final long start = System.nanoTime();

  private Deadline(@Nullable Duration limit) {
    this.limit = limit;
  }

  public static Deadline after(Optional<Duration> limit) {
    return limit.isEmpty() ? NEVER : new Deadline(limit.get());
  }

  public boolean hasPassed() {
    return limit != null && System.nanoTime() - start >= limit.toNanos();
  }

  /** The time that is left, which is above zero even if it has passed. */
  public Optional<Duration> left() {
    return Optional.ofNullable(limit)
        .map(whole -> Duration.ofNanos(Math.max(1, whole.toNanos() - (System.nanoTime() - start))));
  }

  /** The shorter of a wait and the time that is left. */
  public Duration bound(Duration wait) {
    return left().filter(time -> time.compareTo(wait) < 0).orElse(wait);
  }

  public void check() {
    if (hasPassed()) {
      throw exceeded(null);
    }
  }

  public UnavailableException exceeded(@Nullable Throwable cause) {
    return new UnavailableException(
        "The transaction was rolled back, as it took longer than its time-out.", cause);
  }
}
