package dev.granary.internal.access;

import com.google.common.collect.Iterators;
import dev.granary.Route;
import dev.granary.TransactionOptions;
import dev.granary.error.ConflictException;
import dev.granary.error.GranaryException;
import dev.granary.internal.check.Filters;
import dev.granary.internal.query.DerivedRead;
import dev.granary.internal.query.Deriving;
import dev.granary.internal.retry.Deadline;
import dev.granary.internal.retry.RetryPolicy;
import dev.granary.query.Filter;
import dev.granary.query.Lock;
import dev.granary.schema.Alteration;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.Loan;
import dev.granary.spi.Selection;
import dev.granary.spi.WriteSession;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A serializable transaction that gets over needless conflicts. An engine tracks reads by page, and
 * so refuses transactions that share no row. This one then begins again, and repeats the calls made
 * so far. If each gives what it gave before, the caller cannot tell that from a transaction that
 * began later, and goes on. The caller's own code never runs twice.
 */
final class ReplayingSession implements WriteSession, Deriving {
  private static final int MOST_REPLAYS = 20;

  private final Supplier<WriteSession> begin;
  private final Deadline deadline;
  private final CallLog log = new CallLog();
  private WriteSession session;
  private int replays;
  private int nesting;
  private boolean calling;

  /**
   * The caller counts on its locks for as long as its work runs, and a replay would let go of them.
   */
  private boolean holdsLocks;

  /** The conflict that ended the transaction. */
  private @Nullable ConflictException lost;

  private ReplayingSession(WriteSession first, Supplier<WriteSession> begin, Deadline deadline) {
    this.session = first;
    this.begin = begin;
    this.deadline = deadline;
  }

  static WriteSession begin(
      Supplier<WriteSession> begin, TransactionOptions options, Deadline deadline) {
    WriteSession first = begin.get();
    return first.isReplayable()
            && options.isolation().equals(Optional.of(TransactionOptions.Isolation.SERIALIZABLE))
        ? new ReplayingSession(first, begin, deadline)
        : first;
  }

  /** The backend's own session, for work that cannot be logged. */
  static WriteSession unwrap(WriteSession session) {
    return session instanceof ReplayingSession replaying ? replaying.unlogged() : session;
  }

  @Override
  public List<Table> tables() {
    return logged(WriteSession::tables);
  }

  @Override
  public Optional<Table> table(String name) {
    return logged(open -> open.table(name));
  }

  @Override
  public List<Table> views() {
    return logged(WriteSession::views);
  }

  @Override
  public Optional<Table> view(String name) {
    return logged(open -> open.view(name));
  }

  @Override
  public Optional<Row> get(Route route, Table table, Key key) {
    checkImmutable(table, table.keyColumns());
    Optional<Row> row = logged(open -> open.get(route, table, key));
    row.ifPresent(log::count);
    return row;
  }

  @Override
  public Stream<Row> select(Route route, Selection selection) {
    return streamed(selection.table(), selection.filter(), open -> open.select(route, selection));
  }

  @Override
  public Stream<Row> lock(Route route, Selection selection, Lock waiting) {
    Stream<Row> rows =
        streamed(
            selection.table(), selection.filter(), open -> open.lock(route, selection, waiting));
    holdsLocks = true;
    return rows;
  }

  @Override
  public Stream<Row> group(Route route, Grouping grouping) {
    return streamed(grouping.table(), grouping.filter(), open -> open.group(route, grouping));
  }

  @Override
  public Optional<Stream<Row>> read(Route route, DerivedRead read) {
    Optional<Stream<Row>> found = attempt(open -> Deriving.of(open).read(route, read));
    holdsLocks |= read.match(rows -> rows.lock().isPresent(), groups -> false);
    if (read.table().tables().stream()
        .anyMatch(
            table ->
                table.columns().stream().anyMatch(column -> column.type() == ColumnType.BYTES))) {
      log.abandon();
    }
    return found.map(
        rows -> log.add(open -> Deriving.of(open).read(route, read).orElseThrow(), rows));
  }

  @Override
  public Route explain(Route route, DerivedRead.Rows read) {
    return attempt(open -> Deriving.of(open).explain(route, read));
  }

  @Override
  public Stream<Row> export(Route route, Selection selection) {
    return unlogged().export(route, selection);
  }

  @Override
  public List<String> sqlObjects() {
    return unlogged().sqlObjects();
  }

  @Override
  public long highestKey(Table table) {
    return unlogged().highestKey(table);
  }

  @Override
  public Route answered(Route asked) {
    return session.answered(asked);
  }

  /** A key that was generated is given in a replay, as the caller knows it. */
  @Override
  public Key write(Route route, Table table, Row row, OnExisting onExisting) {
    Key key = attempt(open -> open.write(route, table, row, onExisting));
    boolean given = row.hasValues(table.keyColumns());
    Row kept = log.keep(row);
    checkImmutable(table, table.keyColumns());
    log.add(
        open ->
            key.equals(
                open.write(
                    route,
                    table,
                    given ? kept : withKey(table, kept, key),
                    given ? onExisting : OnExisting.FAIL)));
    return key;
  }

  @Override
  public void writeAll(Route route, Table table, Iterator<Row> rows, OnExisting onExisting) {
    List<Row> taken = new ArrayList<>();

    Iterator<Row> noted =
        Iterators.transform(
            rows,
            row -> {
              Row kept = log.keep(row);
              if (!log.isAbandoned()) {
                taken.add(kept);
              }
              return row;
            });

    attempt(
        open -> {
          open.writeAll(
              route, table, Iterators.concat(List.copyOf(taken).iterator(), noted), onExisting);
          return true;
        });

    log.add(
        open -> {
          open.writeAll(route, table, taken.iterator(), onExisting);
          return true;
        });
  }

  @Override
  public void replaceAll(Route route, Table table, Iterator<Row> rows) {
    unlogged().replaceAll(route, table, rows);
  }

  @Override
  public void putAsWhole(Route route, Table table, Iterator<Row> rows) {
    unlogged().putAsWhole(route, table, rows);
  }

  /** What an increment has read is not known to the caller, so it may differ in a replay. */
  @Override
  public long update(Route route, Table table, Filter filter, Row changes) {
    checkImmutable(table, Filters.columns(filter));
    Row kept = log.keep(changes);
    return logged(open -> Increments.update(open, route, table, filter, kept));
  }

  @Override
  public boolean canIncrement(Table table) {
    return true;
  }

  @Override
  public long delete(Route route, Table table, Filter filter) {
    checkImmutable(table, Filters.columns(filter));
    return logged(open -> open.delete(route, table, filter));
  }

  @Override
  public <T> Optional<T> lend(Class<T> type, Loan loan) {
    return unlogged().lend(type, loan);
  }

  @Override
  public <T> T changeSchema(Supplier<T> change) {
    return unlogged().changeSchema(change);
  }

  @Override
  public void create(List<Route> routes, List<Table> tables) {
    unlogged().create(routes, tables);
  }

  @Override
  public void alter(Route route, Table table, Alteration alteration) {
    unlogged().alter(route, table, alteration);
  }

  @Override
  public void drop(List<Route> routes, List<Table> tables) {
    unlogged().drop(routes, tables);
  }

  @Override
  public void reserveKeys(Table table, long highest) {
    unlogged().reserveKeys(table, highest);
  }

  @Override
  public void checkReferences() {
    unlogged().checkReferences();
  }

  @Override
  public void beginNested() {
    logged(
        open -> {
          open.beginNested();
          return true;
        });
    nesting++;
  }

  @Override
  public void endNested(boolean keep) {
    logged(
        open -> {
          open.endNested(keep);
          return true;
        });
    nesting--;
  }

  @Override
  public void commit() {
    holdsLocks = false;
    attempt(
        open -> {
          open.commit();
          return true;
        });
  }

  @Override
  public void close() {
    if (lost == null) {
      session.close();
    }
  }

  <T> T lockingUnseen(Supplier<T> queries) {
    boolean before = holdsLocks;
    T result = queries.get();
    holdsLocks = before;
    return result;
  }

  private WriteSession unlogged() {
    log.abandon();
    return open();
  }

  private WriteSession open() {
    if (lost != null) {
      throw ConflictException.lostRace(String.valueOf(lost.getMessage()), lost);
    }
    return session;
  }

  private <T> T logged(Function<WriteSession, T> call) {
    T result = attempt(call);
    log.add(open -> result.equals(call.apply(open)));
    return result;
  }

  /**
   * The caller may fill an array of bytes anew after the call. Rows are copied, and such filters
   * are too rare for that.
   */
  private void checkImmutable(Table table, Collection<String> compared) {
    if (compared.stream().anyMatch(column -> table.column(column).type() == ColumnType.BYTES)) {
      log.abandon();
    }
  }

  private Stream<Row> streamed(
      Table table, Filter filter, Function<WriteSession, Stream<Row>> call) {
    checkImmutable(table, Filters.columns(filter));
    return log.add(call, attempt(call));
  }

  private <T> T attempt(Function<WriteSession, T> call) {
    if (calling) {
      // The iterator of a bulk write is calling.
      log.abandon();
      return call.apply(open());
    }
    calling = true;
    try {
      while (true) {
        try {
          return call.apply(open());
        } catch (RuntimeException failure) {
          if (!(failure instanceof ConflictException conflict
              && canReplay(conflict)
              && replay(conflict))) {
            log.abandon();
            throw failure;
          }
        }
      }
    } finally {
      calling = false;
    }
  }

  /**
   * A replay that fails loses the transaction, where the caller might have undone a nested part and
   * gone on.
   */
  private boolean canReplay(ConflictException conflict) {
    return conflict.isLostRace()
        && !holdsLocks
        && log.isWhole()
        && (nesting == 0 || session.isDoomedBy(conflict));
  }

  /** Returns whether the transaction stands again where it stood. */
  private boolean replay(ConflictException conflict) {
    lost = conflict;
    session.close();
    while (++replays <= MOST_REPLAYS
        && !deadline.hasPassed()
        && !Thread.currentThread().isInterrupted()) {
      RetryPolicy.LOST_RACES.pause(replays, deadline);
      session = begin.get();
      try {
        if (log.repeatsIn(session)) {
          lost = null;
        }
        return lost == null;
      } catch (GranaryException failure) {
        if (!(failure instanceof ConflictException again && again.isLostRace())) {
          conflict.addSuppressed(failure);
          return false;
        }
      } finally {
        if (lost != null) {
          session.close();
        }
      }
    }
    return false;
  }

  private static Row withKey(Table table, Row row, Key key) {
    Map<String, @Nullable Object> cells = new LinkedHashMap<>();
    for (String column : table.shape().columns()) {
      int part = table.keyColumns().indexOf(column);
      if (part >= 0 || row.has(column)) {
        cells.put(column, part >= 0 ? key.get(part) : row.get(column));
      }
    }
    return Row.from(cells);
  }
}
