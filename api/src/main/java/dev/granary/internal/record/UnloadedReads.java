package dev.granary.internal.record;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * The rows that each thread has just read as records without their children. A copy of such a
 * record's empty list looks like one that was emptied, and saving it would delete them all.
 */
final class UnloadedReads {
  private static final int MOST_ROWS = 10_000;
  private static final long RECENT_NANOS = TimeUnit.SECONDS.toNanos(10);

  /** When each was read, by its hash. */
  @SuppressWarnings("ThreadLocalUsage") // It is about one class of records.
  private final ThreadLocal<Map<Integer, Long>> reads = ThreadLocal.withInitial(HashMap::new);

  void note(int row, boolean loaded) {
    Map<Integer, Long> own = reads.get();
    if (loaded) {
      own.remove(row);
      return;
    }
    if (own.size() >= MOST_ROWS) {
      own.clear();
    }
    own.put(row, System.nanoTime());
  }

  boolean has(int row) {
    Long read = reads.get().get(row);
    return read != null && System.nanoTime() - read < RECENT_NANOS;
  }
}
