package dev.granary.bench;

import com.google.common.math.Quantiles;
import dev.granary.bench.Benchmark.Costs;
import java.util.ArrayList;
import java.util.List;

/** Times two sides in turns, so that a busy spell of the machine falls on both. */
final class Rounds {
  /** One round of one side. It starts the clock once it has prepared. */
  @FunctionalInterface
  interface Side {
    /** Returns the seconds that the measured part took. */
    double run() throws Exception;
  }

  /** The measured part. */
  @FunctionalInterface
  interface Step {
    void run() throws Exception;
  }

  private Rounds() {}

  /** The median seconds of each side. */
  static Costs compare(int warmUp, int rounds, Side granary, Side baseline) throws Exception {
    List<Double> ours = new ArrayList<>();
    List<Double> theirs = new ArrayList<>();
    for (int round = 0; round < warmUp + rounds; round++) {
      if (round % 2 == 0) {
        ours.add(granary.run());
        theirs.add(baseline.run());
      } else {
        theirs.add(baseline.run());
        ours.add(granary.run());
      }
    }
    return new Costs(
        Quantiles.median().compute(ours.subList(warmUp, ours.size())),
        Quantiles.median().compute(theirs.subList(warmUp, theirs.size())));
  }

  static double seconds(Step step) throws Exception {
    long start = System.nanoTime();
    step.run();
    return (System.nanoTime() - start) / 1e9;
  }

  static void checkSame(String what, Object granary, Object baseline) {
    if (!granary.equals(baseline)) {
      throw new IllegalStateException(
          "The two sides differ in %s: %s and %s".formatted(what, granary, baseline));
    }
  }
}
