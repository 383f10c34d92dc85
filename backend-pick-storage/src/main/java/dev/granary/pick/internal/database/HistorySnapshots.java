package dev.granary.pick.internal.database;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import dev.granary.error.ConflictException;
import dev.granary.error.NotFoundException;
import dev.granary.internal.Races;
import dev.granary.pick.internal.type.Schema;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.server.Lease;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Snapshots as points in the history of the sheets. Making one copies no item and waits for no
 * writer.
 */
public final class HistorySnapshots implements SnapshotKeeper {
  private final ItemDatabase database;

  public HistorySnapshots(ItemDatabase database) {
    this.database = database;
  }

  @Override
  public Entry create(String name, Consumer<List<String>> nameCheck) {
    return locked(
        SnapshotMapper.LOCK,
        connection -> {
          SnapshotMapper mapper = SnapshotMapper.MAPPERS.on(connection);
          nameCheck.accept(mapper.list().stream().map(SnapshotMapper.SnapshotRow::name).toList());
          // In this order: a writer that holds no lock yet draws only later sids, and one that
          // holds none any more has ended.
          mapper.add(name, mapper.settled(mapper.lastSid(), ItemTransaction.WRITER_LOCKS));
          return entry(requireNonNull(Iterables.getLast(mapper.list())));
        });
  }

  @Override
  public List<Entry> list() {
    try (Lease lease = database.lease()) {
      return SnapshotMapper.MAPPERS.on(lease.sql()).list().stream()
          .map(HistorySnapshots::entry)
          .toList();
    }
  }

  @Override
  public ReadSession read(Entry snapshot, ReadSession.Scope scope) {
    Lease lease = database.lease();
    try {
      lease.begin();
      return new Moment(database, lease, Optional.of(past(lease.sql(), snapshot)));
    } catch (RuntimeException failure) {
      lease.close();
      throw failure;
    }
  }

  @Override
  public void restore(Entry snapshot) {
    Races.retry(
        () -> {
          try (ItemTransaction transaction = ItemTransaction.begin(database, SnapshotMapper.LOCK)) {
            new Restore(transaction, past(transaction.connection(), snapshot)).run();
            transaction.commit();
            return snapshot;
          }
        });
  }

  @Override
  public void drop(Entry snapshot) {
    if (locked(
            SnapshotMapper.LOCK,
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
      locked(
          "SET LOCAL lock_timeout = '200ms'; " + SnapshotMapper.LOCK,
          connection -> {
            TypeMapper mapper = TypeMapper.MAPPERS.on(connection);
            mapper.unused().forEach(mapper::remove);
            return mapper;
          });
    } catch (ConflictException inUse) {
      // Nothing can reach them meanwhile.
    }
  }

  private <T> T locked(String lock, Function<SqlConnection, T> work) {
    try (Lease lease = database.lease()) {
      lease.begin("READ COMMITTED");
      lease.sql().execute(lock);
      T result = work.apply(lease.sql());
      lease.commit();
      return result;
    }
  }

  private static Past past(SqlConnection connection, Entry snapshot) {
    SnapshotMapper mapper = SnapshotMapper.MAPPERS.on(connection);
    long id = Long.parseLong(snapshot.id());
    String unseen = mapper.unseen(id);
    if (unseen == null) {
      throw dropped(snapshot);
    }
    return new Past(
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
