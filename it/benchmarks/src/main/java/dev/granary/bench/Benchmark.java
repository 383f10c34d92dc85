package dev.granary.bench;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * One comparison.
 *
 * @param target the highest ratio of Granary's cost to the baseline's that is acceptable
 */
record Benchmark(String name, String unit, double target, Work work) {
  /** Sets up both sides in an empty folder, measures them, and checks that they agree. */
  @FunctionalInterface
  interface Work {
    Costs measure(Path folder) throws Exception;
  }

  /** What each side cost, in the benchmark's unit. */
  record Costs(double granary, double baseline) {
    Costs dividedBy(double divisor) {
      return new Costs(granary / divisor, baseline / divisor);
    }
  }

  static List<Benchmark> all() {
    return Stream.of(
            SplitBenchmarks.all(),
            VersionedBenchmarks.all(),
            PickBenchmarks.all(),
            RpcBenchmarks.all(),
            TemporalBenchmarks.all(),
            StartUpBenchmarks.all(),
            CleanStoreBenchmarks.all(),
            MemoryBenchmarks.all())
        .flatMap(List::stream)
        .toList();
  }

  boolean isCalled(String nameOrGroup) {
    return name.equals(nameOrGroup) || name.startsWith(nameOrGroup + ".");
  }
}
