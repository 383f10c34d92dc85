package dev.granary.temporal.internal.session;

import dev.granary.Route;
import dev.granary.internal.query.DerivedRead;
import dev.granary.internal.query.Deriving;
import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.postgres.table.TableSession;
import dev.granary.temporal.internal.history.BitemporalPoint;
import dev.granary.temporal.internal.history.Timeline;
import dev.granary.temporal.internal.table.TrackedTable;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The tables as a write at one valid time finds them: also those, and those columns, that have no
 * history.
 */
class DatedSession implements ReadSession, Deriving {
  private final TableSession present;
  private final Instant time;
  private final HistorySession history;

  DatedSession(TableSession present, Instant time) {
    this.present = present;
    this.time = time;
    this.history = new HistorySession(present.connection(), BitemporalPoint.at(time), () -> {});
  }

  static DatedSession open(TemporalDatabase site, Instant time) {
    TableSession present = site.tables().read();
    try {
      HistorySession.checkKept(present.connection(), "valid", time);
      return new DatedSession(present, time);
    } catch (RuntimeException failure) {
      present.close();
      throw failure;
    }
  }

  @Override
  public List<Table> tables() {
    return present.tables().stream().map(this::dated).toList();
  }

  @Override
  public Optional<Table> table(String name) {
    return present.table(name).map(this::dated);
  }

  @Override
  public Optional<Row> get(Route route, Table table, Key key) {
    return history(table).get(route, table, key).map(row -> padded(row, table.shape()));
  }

  @Override
  public Stream<Row> select(Route route, Selection selection) {
    HistorySession past = history(selection.table());
    Table recorded = past.table(selection.table().name()).orElseThrow();
    return past.select(
            route,
            new Selection(
                recorded,
                recorded.shape(),
                selection.filter(),
                selection.order(),
                selection.skip(),
                selection.limit()))
        .map(row -> padded(row, selection.columns()));
  }

  @Override
  public Stream<Row> group(Route route, Grouping grouping) {
    return history(grouping.table()).group(route, grouping);
  }

  @Override
  public Optional<Stream<Row>> read(Route route, DerivedRead read) {
    return wholly(read).flatMap(past -> past.read(route, read));
  }

  @Override
  public Route explain(Route route, DerivedRead.Rows read) {
    return read.table().tables().stream().anyMatch(table -> recorded(table).isEmpty())
        ? route
        : wholly(read).map(past -> past.explain(route, read)).orElse(route);
  }

  /** The history, unless it leaves out a column of a table that a read needs. */
  private Optional<HistorySession> wholly(DerivedRead read) {
    List<Table> tables = read.table().tables();
    return tables.stream()
            .flatMap(table -> table.columns().stream())
            .anyMatch(TrackedTable::isLeftOut)
        ? Optional.empty()
        : tables.stream().map(this::history).reduce((earlier, last) -> last);
  }

  @Override
  public Route answered(Route asked) {
    return Routes.HISTORY;
  }

  @Override
  public long highestKey(Table table) {
    return present.highestKey(table);
  }

  @Override
  public void close() {
    present.close();
  }

  /** Where a table's rows are read. */
  HistorySession history(Table table) {
    history.tracked(table.name());
    return history;
  }

  Optional<TrackedTable> recorded(Table primary) {
    return history.find(primary.name());
  }

  /** A table that history has not seen yet has had these columns all along. */
  private Table dated(Table primary) {
    Table dated =
        recorded(primary).map(tracked -> Timeline.writable(tracked.at(time))).orElse(primary);
    String key = dated.keyColumns().isEmpty() ? "" : dated.keyColumns().get(0);
    // The stored definition does not say that the key has a default of its own.
    return primary.hasColumn(key) && primary.column(key).filler() == Column.Filler.DEFAULT
        ? dated.changeColumn(key, column -> column.withFiller(Column.Filler.DEFAULT))
        : dated;
  }

  /** Columns that history leaves out are null. */
  private static Row padded(Row row, Row.Shape shape) {
    return shape.row(
        shape.columns().stream().map(name -> row.has(name) ? row.get(name) : null).toArray());
  }
}
