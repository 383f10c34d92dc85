package dev.granary.pick.internal.database;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import dev.granary.error.ConflictException;
import dev.granary.error.NotFoundException;
import dev.granary.internal.retry.RetryPolicy;
import dev.granary.pick.internal.type.Schema;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.transaction.TransactionMode;
import jakarta.inject.Inject;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/**
 * Snapshots as points in the history of the sheets. Making one copies no item and waits for no
 * writer.
 */
public final class HistorySnapshots implements SnapshotKeeper {
  private static final TransactionMode LOCKED =
      TransactionMode.READ_COMMITTED.locking(SnapshotMapper.LOCK);

  private final ItemDatabase database;

  @Inject
  HistorySnapshots(ItemDatabase database) {
    this.database = database;
  }

  @Override
  public Entry create(String name, Consumer<List<String>> nameCheck) {
    return database
        .connections()
        .inTransaction(
            LOCKED,
            connection -> {
              SnapshotMapper mapper = SnapshotMapper.MAPPERS.on(connection);
              nameCheck.accept(
                  mapper.list().stream().map(SnapshotMapper.SnapshotRow::name).toList());
              // In this order: a writer that holds no lock yet draws only later sids, and one that
              // holds none any more has ended.
              mapper.add(name, mapper.settled(mapper.lastSid(), WriterLocks.SID_LOCKS));
              return entry(requireNonNull(Iterables.getLast(mapper.list())));
            });
  }

  @Override
  public List<Entry> list() {
    return database
        .connections()
        .withConnection(connection -> SnapshotMapper.MAPPERS.on(connection).list())
        .stream()
        .map(HistorySnapshots::entry)
        .toList();
  }

  @Override
  public ReadSession read(Entry snapshot, ReadSession.Scope scope) {
    return database
        .connections()
        .open(
            TransactionMode.SNAPSHOT,
            lease -> new ItemSession(database, lease, Optional.of(past(lease.sql(), snapshot))));
  }

  @Override
  public void restore(Entry snapshot) {
    AtomicBoolean again = new AtomicBoolean();
    TransactionMode mode = TransactionMode.SERIALIZABLE.locking(SnapshotMapper.LOCK);
    // Once it has lost a race it keeps writers out, as it would lose to them again and again.

    RetryPolicy.LOST_RACES.commit(
        () ->
            database.writeAlone(
                again.getAndSet(true) ? mode.locking(WriterLocks.NO_OTHER_WRITER) : mode),
        transaction -> {
          new Restore(transaction, past(transaction.connection(), snapshot)).run();
          return snapshot;
        });
  }

  @Override
  public void drop(Entry snapshot) {
    if (database
            .connections()
            .inTransaction(
                LOCKED,
                connection ->
                    SnapshotMapper.MAPPERS.on(connection).remove(Long.parseLong(snapshot.id())))
        == 0) {
      throw dropped(snapshot);
    }
    database.listener().removed();
  }

  /**
   * Removes dropped types that no snapshot has. One that is still being read is left for the next
   * time.
   */
  public void removeUnusedTypes() {
    try {
      database
          .connections()
          .inTransaction(
              LOCKED.setting(Map.of("lock_timeout", "200ms")),
              connection -> {
                TypeMapper mapper = TypeMapper.MAPPERS.on(connection);
                mapper.unused().forEach(mapper::remove);
                return mapper;
              });
    } catch (ConflictException inUse) {
      // Nothing can reach them meanwhile.
    }
  }

  private static SnapshotPoint past(SqlConnection connection, Entry snapshot) {
    SnapshotMapper mapper = SnapshotMapper.MAPPERS.on(connection);
    long id = Long.parseLong(snapshot.id());
    String unseen = mapper.unseen(id);
    if (unseen == null) {
      throw dropped(snapshot);
    }
    return new SnapshotPoint(
        new Schema(0, mapper.types(id).stream().map(TypeMapper.TypeRow::parse).toList()), unseen);
  }

  private static NotFoundException dropped(Entry snapshot) {
    return new NotFoundException("The snapshot " + quote(snapshot.name()) + " has been dropped.");
  }

  private static Entry entry(SnapshotMapper.SnapshotRow row) {
    return new Entry(
        row.name(), Instant.EPOCH.plus(row.created(), ChronoUnit.MICROS), Long.toString(row.id()));
  }
}
