package dev.granary.pick.internal.index;

import java.util.concurrent.atomic.LongAdder;

/** Counts the reads that the index has answered. Thread-safe. */
public final class ReadCounter {
  private final LongAdder reads = new LongAdder();

  public void count() {
    reads.increment();
  }

  long total() {
    return reads.sum();
  }
}
