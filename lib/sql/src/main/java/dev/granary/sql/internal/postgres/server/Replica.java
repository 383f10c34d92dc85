package dev.granary.sql.internal.postgres.server;

import dev.granary.error.GranaryException;
import dev.granary.internal.retry.Deadline;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.transaction.Watchdog;
import java.sql.SQLException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One streaming replica, and what is known of it. Thread-safe. */
final class Replica implements AutoCloseable {
  private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(1);

  private record Outage(String reason, long nanos) {}

  private final String name;
  private final Duration timeout;
  private final ServerConnections connections;
  private final AtomicBoolean retrying = new AtomicBoolean();
  private volatile @Nullable Outage outage;
  private volatile @Nullable WalPosition reached;

  /** The latest position of the primary that it was seen to include. */
  private volatile @Nullable WalPosition caughtUp;

  Replica(Address address, PostgresSettings settings, SessionProfiles profiles) {
    this.name = address.hosts();
    this.timeout = settings.replication().timeout();
    Address patient = address.withDefault("target_session_attrs", "prefer-standby");
    this.connections =
        new ServerConnections(settings.at(address), () -> patient, profiles, timeout);
  }

  String name() {
    return name;
  }

  /** Why it is down. Only a thread in the background waits to see whether it is back. */
  Optional<String> outage() {
    Outage known = outage;
    if (known != null
        && System.nanoTime() - known.nanos() >= RETRY_NANOS
        && retrying.compareAndSet(false, true)) {
      Watchdog.inBackground(
          () -> {
            try {
              look();
            } finally {
              retrying.set(false);
            }
          });
    }
    return Optional.ofNullable(known).map(Outage::reason);
  }

  /** Asks it how far it is. */
  void look() {
    lease(PostgresDialect.INSTANCE, position -> true).ifPresent(PostgresLease::close);
  }

  /**
   * A connection on which it has just given a position that suffices. Empty if it is behind or
   * down.
   */
  Optional<PostgresLease> lease(PostgresDialect dialect, Predicate<WalPosition> suffices) {
    PostgresLease lease = null;
    try {
      lease = connections.lease(dialect, Deadline.after(Optional.of(timeout)));
      WalPosition position = position(lease);
      reached = position;
      outage = null;
      if (suffices.test(position)) {
        return Optional.of(lease);
      }
    } catch (GranaryException failure) {
      outage =
          new Outage(
              lease == null && failure.getCause() == null
                  ? "It gave no connection in time."
                  : String.valueOf(failure.getMessage()),
              System.nanoTime());
    }
    if (lease != null) {
      lease.close();
    }
    return Optional.empty();
  }

  /**
   * How far behind a primary's position it was at most, when it was last asked. Empty if that is
   * not known.
   */
  Optional<Duration> lag(WalPosition primary) {
    return Optional.ofNullable(reached).flatMap(position -> lag(position, primary));
  }

  Optional<Duration> lag(WalPosition position, WalPosition primary) {
    if (position.includes(primary)) {
      caughtUp = primary;
      return Optional.of(Duration.ZERO);
    }
    WalPosition earlier = caughtUp;
    long micros =
        Math.max(
            position.micros(),
            earlier != null && position.includes(earlier) ? earlier.micros() : 0);
    return micros == 0 || !position.history().equals(primary.history())
        ? Optional.empty()
        : Optional.of(Duration.of(Math.max(1, primary.micros() - micros), ChronoUnit.MICROS));
  }

  @Override
  public void close() {
    connections.close();
  }

  private WalPosition position(PostgresLease lease) {
    try {
      int usual = lease.connection.getNetworkTimeout();
      lease.connection.setNetworkTimeout(Runnable::run, (int) timeout.toMillis());
      try {
        return WalPosition.ofReplica(lease.sql());
      } finally {
        if (!lease.sql().isBroken()) {
          lease.connection.setNetworkTimeout(Runnable::run, usual);
        }
      }
    } catch (SQLException failure) {
      throw lease.sql().translate(failure);
    }
  }
}
