package dev.granary.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Random;

/**
 * Draws how long after a step's start a fault strikes. The range adapts until about three in four
 * strike within the step, so they spread over all of it on a machine of any speed.
 */
final class Aim {
  private final Random random;
  private double rangeNanos;
  int strikes;
  int hits;

  Aim(Random random, Duration range) {
    this.random = random;
    this.rangeNanos = range.toNanos();
  }

  long delayNanos() {
    return (long) (random.nextDouble() * rangeNanos);
  }

  /** Whether so many have struck, and one at least within its step. */
  boolean isDone(int wanted) {
    assertThat(strikes).as("strikes without a hit").isLessThan(wanted + 30);
    return strikes >= wanted && hits > 0;
  }

  void note(boolean hit) {
    strikes++;
    hits += hit ? 1 : 0;
    rangeNanos *= hit ? 1.15 : 0.66;
  }
}
