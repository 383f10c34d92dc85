package dev.granary.temporal.internal.session;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Range;
import dev.granary.Route;
import dev.granary.error.BadInputException;
import dev.granary.internal.check.Cells;
import dev.granary.internal.check.TypeChange;
import dev.granary.internal.rule.Cascades;
import dev.granary.internal.scan.RowSpool;
import dev.granary.query.Filter;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.Selection;
import dev.granary.spi.Violations;
import dev.granary.spi.WriteSession;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.sql.internal.jdbc.Batches;
import dev.granary.temporal.internal.history.BitemporalPoint;
import dev.granary.temporal.internal.history.DatedWrites;
import dev.granary.temporal.internal.history.Observations;
import dev.granary.temporal.internal.history.Timeline;
import dev.granary.temporal.internal.history.Times;
import dev.granary.temporal.internal.table.TrackedTable;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;

/** A transaction on the tables as they were at one valid time. */
final class DatedTransaction extends DatedSession implements WriteSession {
  private static final int BATCH_ROWS = 10_000;

  private final PresentTransaction present;
  private final Instant time;

  DatedTransaction(PresentTransaction present, Instant time) {
    super(present, time);
    this.present = present;
    this.time = time;
    present.checkWritable(time);
  }

  PresentTransaction present() {
    return present;
  }

  @Override
  public Key write(Route route, Table table, Row row, OnExisting onExisting) {
    Timeline timeline = timeline(route, table);
    List<Row> keyed = timeline.withKeys(List.of(row));
    if (write(timeline, keyed, onExisting).isPresent()) {
      throw Violations.withValues(Violations.key(table.name(), table.keyColumns()), row);
    }
    return table.keyOf(keyed.get(0));
  }

  @Override
  public void writeAll(Route route, Table table, Iterator<Row> rows, OnExisting onExisting) {
    Timeline timeline = timeline(route, table);
    Batches.forEach(
        rows,
        shape -> BATCH_ROWS,
        (batch, before) -> {
          long position = before;
          for (List<Row> run : Batches.distinctRuns(table, timeline.withKeys(batch))) {
            OptionalLong taken = write(timeline, run, onExisting);
            if (taken.isPresent()) {
              throw Violations.withValues(
                      Violations.key(table.name(), table.keyColumns()),
                      run.get((int) taken.getAsLong() - 1))
                  .atPosition(position + taken.getAsLong());
            }
            position += run.size();
          }
        });
  }

  @Override
  public void replaceAll(Route route, Table table, Iterator<Row> rows) {
    Timeline timeline = timeline(route, table);
    DatedWrites facts = new DatedWrites(timeline, time);
    Batches.forEach(
        rows,
        shape -> BATCH_ROWS,
        (batch, before) -> timeline.withKeys(batch).forEach(row -> facts.stage(fact(row))));
    facts
        .firstRepeated()
        .ifPresent(
            position -> {
              throw Violations.key(table.name(), table.keyColumns()).atPosition(position);
            });
    facts.replaceWithStaged();
  }

  @Override
  public void putAsWhole(Route route, Table table, Iterator<Row> rows) {
    replaceAll(route, table, rows);
  }

  @Override
  public long update(Route route, Table table, Filter filter, Row changes) {
    return new DatedWrites(timeline(route, table), time).update(filter, changes);
  }

  @Override
  public long delete(Route route, Table table, Filter filter) {
    // The engine's own cascade would end the children now, and not at this time.
    return new Cascades(
            this,
            Cascades.startAt(present.tables(), table.name())
                ? tables().stream().filter(other -> !TrackedTable.isAggregate(other)).toList()
                : List.of(),
            other -> route,
            (from, which) -> new DatedWrites(timeline(route, from), time).delete(which))
        .delete(table, filter);
  }

  @Override
  public void create(List<Route> routes, List<Table> tables) {
    present.create(routes, tables);
  }

  /**
   * Where the table's later columns are known, a column comes or goes only until then, and the
   * primary table stays as it is.
   */
  @Override
  public void alter(Route route, Table table, Alteration alteration) {
    Table primary = present.require(table.name());
    ColumnChange change = ColumnChange.of(alteration);
    Column column =
        change
            .added()
            .or(
                () ->
                    change
                        .dropped()
                        .or(() -> change.converted().map(Alteration.ChangeType::column))
                        .map(table::column))
            .orElse(null);
    if (column == null || TrackedTable.isAggregate(primary) || TrackedTable.isLeftOut(column)) {
      present.alter(route, primary, alteration);
      return;
    }
    TrackedTable tracked = present.tracked(primary);
    Optional<Instant> next =
        Stream.concat(
                tracked.nextChange(time).stream(),
                new Observations(present.writing(), tracked.id()).nextOfAll(time).stream())
            .min(Comparator.naturalOrder());
    if (next.isPresent() && change.converted().isPresent()) {
      convert(
          route,
          table,
          column,
          change.converted().get().type(),
          Range.closedOpen(time, next.get()));
    } else if (next.isPresent()) {
      present
          .tracking()
          .save(
              tracked,
              tracked.withColumn(
                  column, Range.closedOpen(time, next.get()), change.added().isPresent()));
      if (change.added().isPresent()) {
        update(route, table, Filter.all(), Row.of(column.name(), change.fill()));
      }
    } else if (change.added().isEmpty() && hasLaterValues(tracked, column)) {
      throw new BadInputException(
          Cells.place(table, column)
              + "It has values after "
              + time
              + ", so it cannot be dropped or converted then. Do that at a later time.");
    } else {
      present.alter(route, primary, alteration, Optional.of(time));
    }
  }

  @Override
  public void drop(List<Route> routes, List<Table> tables) {
    present.drop(routes, tables);
  }

  @Override
  public void reserveKeys(Table table, long highest) {
    present.reserveKeys(table, highest);
  }

  @Override
  public void checkReferences() {
    present.checkReferences();
  }

  @Override
  public void beginNested() {
    present.beginNested();
  }

  @Override
  public void endNested(boolean keep) {
    present.endNested(keep);
  }

  @Override
  public void commit() {
    present.commit();
  }

  @Override
  public void close() {
    present.close();
  }

  /** Gives a column another type for a period of the past alone. */
  private void convert(
      Route route, Table table, Column column, ColumnType type, Range<Instant> period) {
    Row.Shape shape =
        Row.Shape.of(Stream.concat(table.keyColumns().stream(), Stream.of(column.name())).toList());
    Stream<Row> converted;
    try (Stream<Row> rows =
        select(
            route,
            new Selection(
                table, shape, Filter.notNull(column.name()), List.of(), 0, OptionalLong.empty()))) {
      converted =
          RowSpool.copyOf(
              rows.map(
                      row ->
                          row.with(
                              column.name(),
                              TypeChange.convert(
                                  column.type(), type, requireNonNull(row.get(column.name())))))
                  .iterator());
    }
    try (converted) {
      TrackedTable tracked = present.tracked(present.require(table.name()));
      present
          .tracking()
          .save(
              tracked,
              tracked
                  .withColumn(column, period, false)
                  .withColumn(column.withType(type), period, true));
      writeAll(route, table(table.name()).orElseThrow(), converted.iterator(), OnExisting.UPDATE);
    }
  }

  /** Returns the place of a row whose key must not exist, but does. */
  private OptionalLong write(Timeline timeline, List<Row> rows, OnExisting onExisting) {
    DatedWrites facts = new DatedWrites(timeline, time);
    rows.forEach(row -> facts.stage(fact(row)));
    OptionalLong taken =
        onExisting == OnExisting.FAIL ? facts.firstExisting() : OptionalLong.empty();
    if (taken.isEmpty()) {
      facts.putStaged();
    }
    return taken;
  }

  private boolean hasLaterValues(TrackedTable tracked, Column column) {
    return present
            .writing()
            .numberOnce(
                "SELECT count(*) FROM (SELECT FROM %s WHERE ended IS NULL AND valid_from > %s AND %s IS NOT NULL LIMIT 1) AS later"
                    .formatted(
                        tracked.history(),
                        Times.literal(time),
                        tracked.at(time).slot(column.name()).cell()))
        > 0;
  }

  private DatedWrites.Fact fact(Row row) {
    return new DatedWrites.Fact(row, time, Optional.empty());
  }

  private Timeline timeline(Route route, Table table) {
    Routes.checkPresent(route);
    return present.timeline(present.require(table.name()), Optional.of(time));
  }

  @Override
  HistorySession history(Table table) {
    present.tracked(present.require(table.name()));
    return new HistorySession(present.connection(), BitemporalPoint.at(time), () -> {});
  }

  @Override
  Optional<TrackedTable> recorded(Table primary) {
    return present.tracking().recordedAs(primary.name()).map(known -> present.tracked(primary));
  }
}
