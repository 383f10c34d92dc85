package dev.granary.bench;

import dev.granary.bench.Benchmark.Costs;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/**
 * Times calls of microseconds with JMH. It runs in this JVM, which is the benchmark's own, so that
 * the two sides share their data and can take turns.
 */
@State(Scope.Thread)
public class ShortCalls {
  private static final int ROUNDS = 21;
  private static final TimeValue ROUND = TimeValue.milliseconds(200);

  /** JMH makes the instances, so this is how they learn what to call. */
  private static volatile Call current = key -> key;

  private final SplittableRandom random = new SplittableRandom();

  /** One call, for a random number from which it makes its key. */
  @FunctionalInterface
  interface Call {
    Object run(long random) throws Exception;
  }

  @Benchmark
  public Object call() throws Exception {
    return current.run(random.nextLong(Long.MAX_VALUE));
  }

  /** The median microseconds a call. */
  static Costs compare(int warmUp, Rounds.Side granary, Rounds.Side baseline) throws Exception {
    return Rounds.compare(warmUp, ROUNDS, granary, baseline).dividedBy(1e-6);
  }

  /** A round gives the seconds for each call that all threads together have made. */
  static Rounds.Side side(Call call, int threads) {
    return () -> 1 / callsPerSecond(call, threads);
  }

  private static double callsPerSecond(Call call, int threads) throws RunnerException {
    current = call;
    return new Runner(
            new OptionsBuilder()
                .include(ShortCalls.class.getName())
                .mode(Mode.Throughput)
                .timeUnit(TimeUnit.SECONDS)
                .forks(0)
                .threads(threads)
                .warmupIterations(0)
                .measurementIterations(1)
                .measurementTime(ROUND)
                .shouldFailOnError(true)
                .verbosity(VerboseMode.SILENT)
                .build())
        .runSingle()
        .getPrimaryResult()
        .getScore();
  }
}
