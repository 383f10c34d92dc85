package dev.granary.sql.internal.jdbc;

import dev.granary.Gauge;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleSupplier;
import java.util.function.Supplier;

/** How many of a pool's connections are used and idle, and how many threads wait for one. */
public record PoolUsage(int used, int idle, int waiting) {
  static final PoolUsage NONE = new PoolUsage(0, 0, 0);
  private static final String POOL = "db.client.connection.pool.name";

  /** Named by OpenTelemetry's conventions. */
  public static List<Gauge> gauges(String name, Supplier<Optional<PoolUsage>> pool) {
    if (pool.get().isEmpty()) {
      return List.of();
    }
    Supplier<PoolUsage> now = () -> pool.get().orElse(NONE);
    return List.of(
        count(name, "used", () -> now.get().used),
        count(name, "idle", () -> now.get().idle),
        new Gauge(
            "db.client.connection.pending_requests", Map.of(POOL, name), () -> now.get().waiting));
  }

  PoolUsage plus(PoolUsage other) {
    return new PoolUsage(used + other.used, idle + other.idle, waiting + other.waiting);
  }

  private static Gauge count(String pool, String state, DoubleSupplier value) {
    return new Gauge(
        "db.client.connection.count",
        Map.of(POOL, pool, "db.client.connection.state", state),
        value);
  }
}
