package dev.granary.sql.internal.jdbc;

import dev.granary.internal.retry.Deadline;
import dev.granary.sql.internal.statement.Dialect;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/**
 * A pool with reserves for threads that hold a connection already. Without them, threads that each
 * hold one and ask for another would wait for each other forever. Only a thread that holds N may
 * wait for the Nth reserve, so whoever is waited for can go on.
 */
public final class ReservingPool implements ConnectionSupply {
  private final int size;
  private final List<ConnectionPool> tiers;

  @SuppressWarnings("ThreadLocalUsage") // It counts the loans of this pool.
  private final ThreadLocal<AtomicInteger> held = ThreadLocal.withInitial(AtomicInteger::new);

  public ReservingPool(
      ConnectionPool.Options options, Dialect dialect, ConnectionSource.Opener opener) {
    this.size = options.size();
    this.tiers =
        Stream.of(options, options.reserve(Math.max(1, size / 8)), options.reserve(1))
            .map(tier -> new ConnectionPool(tier, dialect, opener))
            .toList();
  }

  @Override
  public Borrowed borrow(Deadline deadline) {
    AtomicInteger loans = held.get();
    // A thread that has drained the pool by itself is only forgetting to give connections back.
    int last = loans.get() >= size ? 0 : Math.min(loans.get(), tiers.size() - 1);
    Borrowed borrowed = null;
    for (int tier = 0; borrowed == null && tier < last; tier++) {
      borrowed = tiers.get(tier).hasRoom() ? tiers.get(tier).borrowSoon() : null;
    }
    if (borrowed == null) {
      borrowed = tiers.get(last).borrow(deadline);
    }
    loans.incrementAndGet();
    return borrowed.then(loans::decrementAndGet);
  }

  @Override
  public void close() {
    tiers.forEach(ConnectionPool::close);
  }

  @Override
  public Optional<PoolUsage> usage() {
    return tiers.stream().flatMap(tier -> tier.usage().stream()).reduce(PoolUsage::plus);
  }
}
