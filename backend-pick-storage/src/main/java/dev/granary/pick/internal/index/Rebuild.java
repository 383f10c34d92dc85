package dev.granary.pick.internal.index;

import dev.granary.error.GranaryException;
import dev.granary.error.UnavailableException;
import dev.granary.internal.Resources;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.database.ItemTable;
import dev.granary.pick.internal.database.TypeMapper;
import dev.granary.pick.internal.elastic.BulkWriter;
import dev.granary.pick.internal.elastic.Cluster;
import dev.granary.pick.internal.elastic.IndexManager;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Schema;
import dev.granary.pick.internal.view.Calculations;
import dev.granary.sql.internal.jdbc.Mappers;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.ToLongFunction;

/**
 * Builds a new index from one moment of the database, and switches to it. Meanwhile the old one
 * answers reads, and indexers write to both.
 */
final class Rebuild {
  private static final int QUEUED_AT_ONCE = 1_000;

  /** Items of the present type that are to be tried again through the outbox. */
  private final List<UUID> failed = new ArrayList<>();

  private long written;
  private final ItemDatabase database;
  private final Cluster cluster;
  private final IndexManager indexManager;
  private final IndexRegistry registry;
  private final Calculations calculations;

  @Inject
  Rebuild(
      ItemDatabase database,
      Cluster cluster,
      IndexManager indexManager,
      IndexRegistry registry,
      Calculations calculations) {
    this.database = database;
    this.cluster = cluster;
    this.indexManager = indexManager;
    this.registry = registry;
    this.calculations = calculations;
  }

  /**
   * Returns how many items it indexed; empty if another build is under way.
   *
   * @param always whether to build even if there is a live index
   */
  OptionalLong run(boolean always) {
    return locked(
        guard -> {
          boolean live = registry.live().isPresent();
          return live && !always ? 0 : build(guard, live);
        });
  }

  /** Removes the indexes that are retired, and those whose builder has died. */
  void tidy() {
    locked(this::removeUnused);
  }

  private OptionalLong locked(ToLongFunction<SqlConnection> work) {
    try (Lease lease =
        database
            .upkeep()
            .begin(
                TransactionMode.READ_COMMITTED.setting(
                    Map.of("idle_in_transaction_session_timeout", "0")))) {
      return IndexMapper.MAPPERS.on(lease.sql()).tryLockBuilding()
          ? OptionalLong.of(work.applyAsLong(lease.sql()))
          : OptionalLong.empty();
    }
  }

  private long build(SqlConnection guard, boolean live) {
    IndexMapper.Owner owner = registry.owner();
    removeUnused(guard);
    String index = owner.stem() + UUID.randomUUID().toString().substring(0, 8);
    if (!with(IndexMapper::isIndexed)) {
      change(IndexMapper::startOutbox);
    }
    // It is on record before it exists, so that a crash leaves nothing unknown behind.
    change(
        mapper -> {
          mapper.forgetForeign(owner);
          mapper.add(index, owner.database());
        });
    try {
      indexManager.create(index);
      indexManager.mark(List.of(index), new IndexManager.Marker(0, 0));
      change(mapper -> mapper.move(index, "retired", "building"));
      if (!live) {
        // No index awaits these entries, and the moment that is read next has their writes.
        database.maintain(
            connection -> {
              OutboxMapper.MAPPERS.on(connection).clear();
              return index;
            });
      }
      switchTo(guard, index, fill(guard, index, live));
    } catch (RuntimeException failure) {
      Resources.cleanUp(failure, () -> change(mapper -> mapper.move(index, "building", "retired")));
      throw failure;
    }
    removeUnused(guard);
    return written;
  }

  private long fill(SqlConnection guard, String index, boolean live) {
    try (IndexingRound round = IndexingRound.begin(database, calculations, guard)) {
      Schema schema = round.moment.schema();
      if (live) {
        schema
            .types()
            .forEach(
                type ->
                    calculations
                        .lack(type)
                        .ifPresent(
                            lack -> {
                              throw lack;
                            }));
      }
      for (ItemType type : schema.types()) {
        indexManager.map(index, schema.layout(type));
        if (calculations.lack(type).isPresent()) {
          change(TypeMapper.MAPPERS, mapper -> mapper.enqueue(type.id()));
        } else {
          fill(round, type, index);
        }
      }
      round.publish(guard, indexManager, List.of(index));
      return round.number;
    }
  }

  private void fill(IndexingRound round, ItemType type, String index) {
    BulkWriter writer =
        new BulkWriter(
            cluster,
            List.of(index),
            rejection -> {
              written--;
              fail(type, UUID.fromString(rejection.id()));
            });
    round.renderAll(
        type,
        new IndexingRound.Sink() {
          @Override
          public void document(UUID uuid, byte[] document, boolean exists) {
            written++;
            writer.add(uuid.toString(), round.number, document, false);
          }

          @Override
          public void failed(UUID uuid, GranaryException failure) {
            fail(type, uuid);
          }
        });
    writer.finish();
    queue(type);
  }

  private void fail(ItemType type, UUID uuid) {
    failed.add(uuid);
    if (failed.size() == QUEUED_AT_ONCE) {
      queue(type);
    }
  }

  private void queue(ItemType type) {
    if (!failed.isEmpty()) {
      change(OutboxMapper.MAPPERS, outbox -> outbox.add(type.id(), ItemTable.array(failed)));
    }
    failed.clear();
  }

  private void switchTo(SqlConnection guard, String index, long round) {
    // This fails if the lock was lost with its connection, and another build may have begun.
    guard.number(Sql.of("SELECT 0"));
    indexManager.publish(index);
    database.maintain(
        connection -> {
          IndexMapper mapper = IndexMapper.MAPPERS.on(connection);
          OutboxMapper.MAPPERS.on(connection).recoveredAll(round);
          mapper.lockAll();
          if (mapper.move(index, "building", "live") == 0) {
            throw new UnavailableException(
                "The index " + index + " was lost while it was being built. Try again.");
          }
          mapper.reached(index, round);
          mapper.retireOthers(index);
          return index;
        });
  }

  private long removeUnused(SqlConnection guard) {
    List<IndexMapper.IndexRow> unused =
        registry.list(guard).stream().filter(index -> !index.isLive()).toList();
    for (IndexMapper.IndexRow index : unused) {
      change(mapper -> mapper.retire(index.name()));
      registry.delete(index);
    }
    return unused.size();
  }

  private <T> T with(Function<IndexMapper, T> work) {
    return database.maintain(connection -> work.apply(IndexMapper.MAPPERS.on(connection)));
  }

  private void change(Consumer<IndexMapper> work) {
    change(IndexMapper.MAPPERS, work);
  }

  private <M> void change(Mappers<M> mappers, Consumer<M> work) {
    database.maintain(
        connection -> {
          mappers.run(connection, work);
          return mappers;
        });
  }
}
