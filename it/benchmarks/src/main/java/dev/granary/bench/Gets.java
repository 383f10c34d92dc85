package dev.granary.bench;

import dev.granary.Store;
import dev.granary.bench.Benchmark.Costs;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.util.SplittableRandom;

/** Gets of random keys. Each side must first return the right values for a sample. */
final class Gets {
  /** Gets one row. */
  @FunctionalInterface
  interface Getter {
    Item get(long id) throws Exception;
  }

  private static final int CHECKED = 2_000;
  private static final int WARM_UP_ROUNDS = 15;

  private final long rows;

  Gets(long rows) {
    this.rows = rows;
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
    return ShortCalls.compare(WARM_UP_ROUNDS, granary, baseline);
  }

  Rounds.Side side(Getter getter) throws Exception {
    return side(getter, 1);
  }

  Rounds.Side side(Getter getter, int threads) throws Exception {
    for (long id : new SplittableRandom(1).longs(CHECKED, 1, rows + 1).toArray()) {
      Rounds.checkSame("values", getter.get(id), Item.number(id));
    }
    return ShortCalls.side(random -> getter.get(1 + random % rows), threads);
  }
}
