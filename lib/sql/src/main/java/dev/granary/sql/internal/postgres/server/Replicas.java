package dev.granary.sql.internal.postgres.server;

import dev.granary.Gauge;
import dev.granary.Route;
import dev.granary.error.GranaryException;
import dev.granary.error.UnavailableException;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.transaction.ConnectionProvider;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode.Place;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A database's streaming replicas, and which of them may answer a read. Thread-safe. */
public final class Replicas implements AutoCloseable {
  /** Their name in a route. */
  public static final String TARGET = "replica";

  /** Where a read can go, and why. */
  public record Choice(Place place, String reason) {}

  private final List<Replica> all;
  private final Duration allowedLag;
  private final ConnectionProvider primary;

  /** The position that the primary was asked for last. */
  private final AtomicReference<@Nullable WalPosition> latest = new AtomicReference<>();

  Replicas(PostgresSettings settings, SessionProfiles profiles, ConnectionProvider primary) {
    this.all =
        settings.replication().replicas().stream()
            .map(address -> new Replica(address, settings, profiles))
            .toList();
    this.allowedLag = settings.replication().lag();
    this.primary = primary;
  }

  public static boolean isTarget(Route route) {
    return route.target().equals(TARGET);
  }

  public boolean isEmpty() {
    return all.isEmpty();
  }

  /** Chooses for a read that is about to be made. */
  public Choice choose(boolean staleAllowed) {
    List<Replica> up = up();
    if (up.isEmpty()) {
      return none();
    }
    WalPosition known = latest.get();
    if (staleAllowed && known != null && age(known).multipliedBy(2).compareTo(allowedLag) < 0) {
      for (Replica replica : up) {
        if (isRecent(replica.lag(known), known)) {
          return recent();
        }
      }
    }
    WalPosition now;
    try {
      now = askPrimary();
    } catch (GranaryException failure) {
      return new Choice(
          Place.PRIMARY, "The primary does not say how far it is. " + failure.getMessage());
    }
    for (Replica replica : up) {
      if (!isCurrent(replica.lag(now))) {
        replica.look();
      }
      if (replica.outage().isEmpty() && isCurrent(replica.lag(now))) {
        return new Choice(
            Place.CURRENT_REPLICA, "A replica has every write that the primary has committed.");
      }
      if (replica.outage().isEmpty() && staleAllowed && isRecent(replica.lag(now), now)) {
        return recent();
      }
    }
    return none();
  }

  /** Says why no replica serves. */
  public Choice none() {
    return new Choice(
        Place.PRIMARY,
        all.stream()
            .map(
                replica ->
                    "The replica "
                        + replica.name()
                        + replica
                            .outage()
                            .map(reason -> " is down. " + reason)
                            .orElse(" is behind."))
            .collect(Collectors.joining(" ")));
  }

  /**
   * A replica is asked again on the very connection that will read, as it may have been restarted
   * or replaced since the choice.
   */
  PostgresLease lease(PostgresDialect dialect, Place place) {
    WalPosition known = latest.get();
    WalPosition wanted = known == null ? askPrimary() : known;
    for (Replica replica : up()) {
      Optional<PostgresLease> lease =
          replica.lease(
              dialect,
              position ->
                  place == Place.CURRENT_REPLICA
                      ? isCurrent(replica.lag(position, wanted))
                      : isRecent(replica.lag(position, wanted), wanted));
      if (lease.isPresent()) {
        return lease.get();
      }
    }
    throw new UnavailableException(none().reason());
  }

  @Override
  public void close() {
    all.forEach(Replica::close);
  }

  /** Each replica's lag in seconds. */
  List<Gauge> gauges() {
    return all.stream()
        .map(
            replica ->
                new Gauge(
                    "granary.replica.lag",
                    Map.of("server.address", replica.name()),
                    () -> lagOf(replica)))
        .toList();
  }

  private double lagOf(Replica replica) {
    WalPosition now = askPrimary();
    if (replica.outage().isEmpty()) {
      replica.look();
    }
    return replica
        .lag(now)
        .filter(known -> replica.outage().isEmpty())
        .map(lag -> lag.toNanos() / 1e9)
        .orElse(Double.NaN);
  }

  private List<Replica> up() {
    List<Replica> up =
        new ArrayList<>(all.stream().filter(replica -> replica.outage().isEmpty()).toList());
    Collections.shuffle(up, ThreadLocalRandom.current());
    return up;
  }

  private WalPosition askPrimary() {
    WalPosition now;
    try (Lease lease = primary.lease()) {
      now = WalPosition.ofPrimary(lease.sql());
    }
    latest.updateAndGet(
        known -> known == null || now.askedNanos() - known.askedNanos() > 0 ? now : known);
    return now;
  }

  private Choice recent() {
    return new Choice(
        Place.RECENT_REPLICA,
        "The query allows stale rows, and a replica is less than postgres.replica-lag behind.");
  }

  private static boolean isCurrent(Optional<Duration> lag) {
    return lag.filter(Duration::isZero).isPresent();
  }

  private boolean isRecent(Optional<Duration> lag, WalPosition behind) {
    return lag.filter(known -> known.plus(age(behind)).compareTo(allowedLag) <= 0).isPresent();
  }

  private static Duration age(WalPosition position) {
    return Duration.ofNanos(System.nanoTime() - position.askedNanos());
  }
}
