package dev.granary.bench;

import dev.granary.Store;
import dev.granary.bench.Benchmark.Costs;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.stream.IntStream;

/** Gets of random keys. Each side gets the same ones, and must return the same values. */
final class Gets {
  /** Gets one row. */
  @FunctionalInterface
  interface Getter {
    Item get(long id) throws Exception;
  }

  private final long[] keys;
  private final long expected;

  Gets(long rows, int count) {
    this.keys = new SplittableRandom(1).longs(count, 1, rows + 1).toArray();
    this.expected = Arrays.stream(keys).map(id -> Item.number(id).hashCode()).sum();
  }

  static Getter through(Store store) {
    return id -> Item.of(store.get("item", id).orElseThrow());
  }

  static Getter through(PreparedStatement cached) {
    return id -> {
      cached.setLong(1, id);
      try (ResultSet result = cached.executeQuery()) {
        result.next();
        return Item.read(result);
      }
    };
  }

  /** Microseconds a get. */
  Costs compare(Rounds.Side granary, Rounds.Side baseline) throws Exception {
    return Rounds.compare(5, 21, granary, baseline).dividedBy(keys.length / 1e6);
  }

  Rounds.Side side(Getter getter) {
    return () -> Rounds.seconds(() -> Rounds.checkSame("values", run(getter, 0, 1), expected));
  }

  /** The keys are shared out among threads. */
  Rounds.Side side(Getter getter, ExecutorService pool, int threads) {
    List<Callable<Long>> shares =
        IntStream.range(0, threads)
            .<Callable<Long>>mapToObj(first -> () -> run(getter, first, threads))
            .toList();
    return () ->
        Rounds.seconds(
            () -> {
              long sum = 0;
              for (Future<Long> share : pool.invokeAll(shares)) {
                sum += share.get();
              }
              Rounds.checkSame("values", sum, expected);
            });
  }

  private long run(Getter getter, int first, int step) throws Exception {
    long sum = 0;
    for (int index = first; index < keys.length; index += step) {
      sum += getter.get(keys[index]).hashCode();
    }
    return sum;
  }
}
