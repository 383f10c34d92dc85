package dev.granary.pick.internal.index;

import dev.granary.internal.retry.RetryPolicy;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.elastic.IndexManager;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.ClusterIdentity;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Which indexes are this database's, and whether the live one still is what it was. Thread-safe.
 */
public final class IndexRegistry {
  private static final Logger LOG = LoggerFactory.getLogger(IndexRegistry.class);
  private static final long TRUSTED_NANOS = TimeUnit.SECONDS.toNanos(1);

  private record Checked(String index, long nanos) {}

  private final ItemDatabase database;
  private final IndexManager indexes;
  private volatile IndexMapper.@Nullable Owner owner;
  private volatile Checked checked = new Checked("", 0);

  @Inject
  public IndexRegistry(ItemDatabase database, IndexManager indexes) {
    this.database = database;
    this.indexes = indexes;
  }

  private IndexMapper.Owner owner(SqlConnection connection) {
    IndexMapper.Owner known = owner;
    if (known == null) {
      IndexMapper mapper = IndexMapper.MAPPERS.on(connection);
      known =
          new IndexMapper.Owner(
              ClusterIdentity.prefix(connection, '/') + mapper.localIdentity(),
              indexes.stem(mapper.store()));
      owner = known;
    }
    return known;
  }

  IndexMapper.Owner owner() {
    IndexMapper.Owner known = owner;
    return known == null ? database.check(this::owner) : known;
  }

  /** How the index stands with a type, as a connection sees it. */
  public IndexProgress mark(SqlConnection connection, IndexProgress.Subject subject) {
    return IndexProgress.read(connection, owner(connection), subject, Long.MAX_VALUE);
  }

  /** How it stands now. An index that is found lost counts as none. */
  public IndexProgress mark(IndexProgress.Subject subject) {
    return mark(subject, Long.MAX_VALUE);
  }

  /** Leaves out the entries of writes after a sid. */
  IndexProgress mark(IndexProgress.Subject subject, long sid) {
    IndexProgress mark =
        database.check(
            connection -> IndexProgress.read(connection, owner(connection), subject, sid));
    return mark.index().filter(this::trusts).isPresent()
        ? mark
        : new IndexProgress(Optional.empty(), true, false, 0);
  }

  List<IndexMapper.IndexRow> list(SqlConnection connection) {
    return IndexMapper.MAPPERS.on(connection).indexes(owner(connection));
  }

  /** The live index, if Elasticsearch is found to have it. */
  Optional<String> live() {
    return database.check(this::list).stream()
        .filter(IndexMapper.IndexRow::isLive)
        .filter(this::isIntact)
        .map(IndexMapper.IndexRow::name)
        .findFirst();
  }

  /** As a look at {@link #live}, but one that holds for a second. */
  boolean trusts(String index) {
    Checked last = checked;
    return (last.index().equals(index) && System.nanoTime() - last.nanos() < TRUSTED_NANOS)
        || live().equals(Optional.of(index));
  }

  /** Has the next read look at the index again, after a sign that it is gone. */
  public void doubt() {
    checked = new Checked("", 0);
  }

  /**
   * Gives up an index that is missing, that lacks a round which it acknowledged, or that has one
   * which the database has not reached. One of the two was then restored from a backup.
   */
  boolean isIntact(IndexMapper.IndexRow index) {
    Optional<IndexManager.Marker> marker = indexes.marker(index.name());
    boolean foreign = marker.isPresent() && isForeign(index, marker.get());
    if (marker.isPresent() && marker.get().round() >= index.round() && !foreign) {
      checked = index.isLive() ? new Checked(index.name(), System.nanoTime()) : checked;
      return true;
    }
    doubt();
    if (foreign) {
      disown(index.name());
    } else if (change(mapper -> mapper.move(index.name(), index.state(), "retired")) > 0) {
      LOG.warn(
          "The index {} is lost, or does not match the database. It will be built again.",
          index.name());
    }
    return false;
  }

  /** Deletes an index that is out of use, unless another database has written to it. */
  void delete(IndexMapper.IndexRow index) {
    if (indexes.marker(index.name()).filter(marker -> isForeign(index, marker)).isPresent()) {
      disown(index.name());
    } else {
      indexes.delete(index.name());
      change(mapper -> mapper.remove(index.name()));
    }
  }

  /**
   * Whether another copy of the database wrote a marker. A round of this one is on record once its
   * transaction has committed, so the record is read last.
   */
  private boolean isForeign(IndexMapper.IndexRow index, IndexManager.Marker marker) {
    return marker.round() > index.round()
        && database.check(
            connection -> {
              IndexMapper mapper = IndexMapper.MAPPERS.on(connection);
              boolean unfinished =
                  marker.transaction() == 0 || mapper.isUnfinished(marker.transaction());
              return marker.round()
                  > (unfinished ? mapper.lastRound() : mapper.round(index.name()));
            });
  }

  /** A backup that replaces its original cannot be told from one that runs beside it. */
  private void disown(String index) {
    if (change(mapper -> mapper.remove(index)) > 0) {
      LOG.warn(
          "The index {} has writes that this database lacks, so it is left alone and another is"
              + " built. Delete it if no other copy of the database uses it.",
          index);
    }
  }

  private int change(Function<IndexMapper, Integer> work) {
    return RetryPolicy.LOST_RACES.run(
        () -> database.check(connection -> work.apply(IndexMapper.MAPPERS.on(connection))));
  }
}
