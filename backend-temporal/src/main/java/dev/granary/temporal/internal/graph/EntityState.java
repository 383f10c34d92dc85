package dev.granary.temporal.internal.graph;

import static java.util.Objects.requireNonNull;

import dev.granary.temporal.internal.history.DatedWrites;
import dev.granary.temporal.internal.history.Lookups;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What is stored of one entity at the time of an ingest, and what the graphs so far make of it. */
final class EntityState {
  final EntityType type;
  final long key;

  /** The entity's version nearest to the ingest's time, or null if it has never existed. */
  final Lookups.@Nullable Found stored;

  /** The columns to write, once a good graph has given it. */
  @Nullable Map<String, @Nullable Object> given;

  /**
   * If it does not exist at the time: when it starts, if that is earlier, and when it ends at the
   * latest.
   */
  Optional<Instant> start = Optional.empty();

  Optional<Instant> until = Optional.empty();

  /**
   * A later time at which its owner is known not to have listed it, with the values that mark that.
   */
  Optional<DatedWrites.Fact> mark = Optional.empty();

  EntityState(EntityType type, long key, Lookups.@Nullable Found stored) {
    this.type = type;
    this.key = key;
    this.stored = stored;
  }

  boolean exists() {
    return stored != null && stored.holds();
  }

  /** Returns the entity's row at the ingest's time. The entity must exist then. */
  Row row() {
    return requireNonNull(stored).row();
  }
}
