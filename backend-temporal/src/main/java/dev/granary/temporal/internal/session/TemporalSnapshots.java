package dev.granary.temporal.internal.session;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Splitter;
import com.google.common.collect.Iterables;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.NotFoundException;
import dev.granary.internal.retry.RetryPolicy;
import dev.granary.schema.ColumnType;
import dev.granary.spi.ReadSession;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.temporal.AsOf;
import dev.granary.temporal.internal.history.BitemporalPoint;
import dev.granary.temporal.internal.history.Times;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Snapshots as named points in system time. Making one copies nothing. */
record TemporalSnapshots(TemporalDatabase site) implements SnapshotKeeper {
  /**
   * The id of a point that is no snapshot has its two times, each of which may be empty, around
   * this.
   */
  private static final char UNNAMED = '/';

  static Entry entry(String name, Instant created, AsOf time) {
    return new Entry(
        name,
        created,
        time.valid().map(Times::check).map(Instant::toString).orElse("")
            + UNNAMED
            + time.known().map(Times::check).map(Instant::toString).orElse(""));
  }

  @Override
  public Entry create(String name, Consumer<List<String>> nameCheck) {
    PresentTransaction.run(
        site,
        TransactionMode.SERIALIZABLE,
        transaction ->
            transaction.tracking().recordDetails(transaction.tracking().all(transaction.tables())));
    PresentTransaction.settle(site);
    return locked(
        connection -> {
          SnapshotMapper mapper = SnapshotMapper.MAPPERS.on(connection);
          nameCheck.accept(mapper.list().stream().map(SnapshotMapper.SnapshotRow::name).toList());
          mapper.add(name, site.now().toString(), HistorySession.lastCommit(connection).toString());
          return entry(requireNonNull(Iterables.getLast(mapper.list())));
        });
  }

  @Override
  public List<Entry> list() {
    return site
        .database()
        .withConnection(connection -> SnapshotMapper.MAPPERS.on(connection).list())
        .stream()
        .map(TemporalSnapshots::entry)
        .toList();
  }

  @Override
  public ReadSession read(Entry snapshot, ReadSession.Scope scope) {
    List<Optional<Instant>> times =
        snapshot.id().indexOf(UNNAMED) < 0
            ? List.of()
            : Splitter.on(UNNAMED)
                .splitToStream(snapshot.id())
                .map(
                    text ->
                        text.isEmpty()
                            ? Optional.<Instant>empty()
                            : Optional.of(Instant.parse(text)))
                .toList();
    return times.isEmpty()
        ? HistorySession.open(site, connection -> point(connection, snapshot))
        : HistorySession.open(site, new AsOf(times.get(0), times.get(1)));
  }

  /** Once it has lost a race it keeps writers out, as it would lose to them again and again. */
  @Override
  public void restore(Entry snapshot) {
    AtomicBoolean again = new AtomicBoolean();
    RetryPolicy.LOST_RACES.commit(
        () -> beginRestore(again.getAndSet(true)),
        transaction -> {
          new Restore(transaction, site.schema(), point(transaction.connection(), snapshot)).run();
          return snapshot;
        });
  }

  private PresentTransaction beginRestore(boolean alone) {
    TransactionMode mode = TransactionMode.SERIALIZABLE.locking(SnapshotMapper.LOCK);
    List<Row> tables =
        !alone
            ? List.of()
            : site.database()
                .withConnection(
                    connection ->
                        connection.texts(
                            Sql.of(
                                    "SELECT format('%I.%I', schemaname, tablename) FROM"
                                        + " pg_catalog.pg_tables WHERE schemaname = ?::name AND"
                                        + " pg_has_role(tableowner, 'USAGE') ORDER BY tablename")
                                .with(ColumnType.TEXT, site.schema()),
                            1));
    try {
      return new PresentTransaction(
          site,
          AuditNote.NONE,
          tables.isEmpty()
              ? mode
              : mode.locking(
                  tables.stream()
                      .map(table -> table.require("0", String.class))
                      .collect(Collectors.joining(", ", "LOCK ", " IN EXCLUSIVE MODE"))));
    } catch (BadInputException failure) {
      throw PostgresErrors.state(failure).equals("42P01")
          ? ConflictException.lostRace("A table was dropped meanwhile. Try again.")
          : failure;
    }
  }

  @Override
  public void drop(Entry snapshot) {
    if (locked(
            connection ->
                SnapshotMapper.MAPPERS.on(connection).remove(Long.parseLong(snapshot.id())))
        == 0) {
      throw dropped(snapshot);
    }
  }

  private <T> T locked(Function<SqlConnection, T> work) {
    return site.database()
        .inTransaction(TransactionMode.READ_COMMITTED.locking(SnapshotMapper.LOCK), work);
  }

  private static BitemporalPoint point(SqlConnection connection, Entry snapshot) {
    Instant known =
        Times.query(
                connection,
                "SELECT known FROM _granary.snapshots WHERE id = " + Long.parseLong(snapshot.id()))
            .orElseThrow(() -> dropped(snapshot));
    return new BitemporalPoint(
        Optional.empty(), Optional.of(BitemporalPoint.Known.at(connection, known)));
  }

  private static NotFoundException dropped(Entry snapshot) {
    return new NotFoundException("The snapshot " + quote(snapshot.name()) + " has been dropped.");
  }

  private static Entry entry(SnapshotMapper.SnapshotRow row) {
    return new Entry(row.name(), Instant.parse(row.created()), Long.toString(row.id()));
  }
}
