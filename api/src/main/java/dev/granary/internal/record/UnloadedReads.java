package dev.granary.internal.record;

import java.util.HashMap;
import java.util.Map;
import java.util.OptionalInt;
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
  private final ThreadLocal<Map<Integer, Read>> reads = ThreadLocal.withInitial(HashMap::new);

  private record Read(long nanos, int children) {}

  /** {@code part} is the size of the record's longest partial list, if it has any. */
  void note(int row, OptionalInt part) {
    Map<Integer, Read> own = reads.get();
    if (part.isEmpty()) {
      own.remove(row);
      return;
    }
    if (own.size() >= MOST_ROWS) {
      own.clear();
    }
    own.put(row, new Read(System.nanoTime(), part.getAsInt()));
  }

  OptionalInt find(int row) {
    Read read = reads.get().get(row);
    return read != null && System.nanoTime() - read.nanos() < RECENT_NANOS
        ? OptionalInt.of(read.children())
        : OptionalInt.empty();
  }
}
