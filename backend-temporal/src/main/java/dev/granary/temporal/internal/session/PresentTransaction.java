package dev.granary.temporal.internal.session;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import dev.granary.Route;
import dev.granary.error.GranaryException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.Races;
import dev.granary.internal.check.Definitions;
import dev.granary.query.Filter;
import dev.granary.schema.Alteration;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.Selection;
import dev.granary.spi.WriteSession;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.server.Lease;
import dev.granary.sql.internal.postgres.table.TableTransaction;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.temporal.internal.history.HistoryMapper;
import dev.granary.temporal.internal.history.Timeline;
import dev.granary.temporal.internal.history.Tracking;
import dev.granary.temporal.internal.table.Slot;
import dev.granary.temporal.internal.table.Tracked;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A transaction on the primary tables. Their triggers record its writes. */
public final class PresentTransaction implements WriteSession {
  private static final Logger LOG = LoggerFactory.getLogger(PresentTransaction.class);

  final TableTransaction tables;

  private final Site site;
  private final Instant began;
  private @Nullable Tracking tracking;
  private boolean committed;

  /** The latest valid time that was written, which the system time must not come before. */
  private Instant latest;

  private PresentTransaction(Site site, TableTransaction tables) {
    this.site = site;
    this.tables = tables;
    this.began = site.now();
    this.latest = began;
  }

  /** {@code locks} are taken before its moment is fixed. */
  static PresentTransaction begin(Site site, Note note, String locks) {
    TableTransaction tables = site.tables().write();
    try {
      PresentTransaction transaction = new PresentTransaction(site, tables);
      tables.prepare(
          locks
              + note.settings()
              + "SET LOCAL granary.stamps_itself = on; SET LOCAL granary.now = '"
              + transaction.began
              + "'");
      return transaction;
    } catch (RuntimeException failure) {
      tables.close();
      throw failure;
    }
  }

  /** Runs a transaction of the backend's own, again if it loses a race. */
  static void run(Site site, String locks, Consumer<PresentTransaction> work) {
    Races.retry(
        () -> {
          try (PresentTransaction transaction = begin(site, Note.NONE, locks)) {
            work.accept(transaction);
            transaction.commit();
            return transaction;
          }
        });
  }

  /**
   * Compares again, and this time with the lock first, the tables whose last comparison may have
   * missed a writer.
   */
  static void settle(Site site) {
    List<HistoryMapper.DefinitionRow> unsettled;
    try (Lease lease = site.lease()) {
      unsettled = HistoryMapper.MAPPERS.on(lease.sql()).unsettled();
    }
    for (HistoryMapper.DefinitionRow row : unsettled) {
      String name = row.parse().definition().name();
      run(
          site,
          "LOCK " + Sql.quote(site.schema()) + "." + Sql.quote(name) + " IN SHARE MODE;",
          transaction -> {
            transaction.tracking().compare(transaction.tracked(transaction.require(name)));
            HistoryMapper.MAPPERS.on(transaction.connection()).settle(row.id());
          });
    }
  }

  public SqlConnection connection() {
    return tables.writing();
  }

  public Tracking tracking() {
    if (tracking == null) {
      tracking =
          new Tracking(
              tables.connection(), site.schema(), Site.historySchema(site.schema()), began);
    }
    return tracking;
  }

  public Table require(String name) {
    return table(name)
        .orElseThrow(
            () -> Definitions.noSuchTable(name, tables().stream().map(Table::name).toList()));
  }

  /** The history of a table that must have one. */
  public Tracked tracked(Table table) {
    if (Tracked.isAggregate(table)) {
      throw new UnsupportedException(
          "Table %s is an aggregate table, and has no history.".formatted(quote(table.name())));
    }
    return tracking().of(table);
  }

  /** The past of a table, with the columns of a valid time or the present ones. */
  public Timeline timeline(Table table, Optional<Instant> time) {
    Tracked tracked = tracked(table);
    return new Timeline(
        connection(),
        time.map(tracked::at).orElseGet(tracked::present),
        tracking().primary(table.name()));
  }

  /** Refuses a valid time that is in the future or has been pruned. */
  public void checkWritable(Instant time) {
    Instant checked = site.past(time);
    HistorySession.checkKept(tables.connection(), "valid", checked);
    latest = checked.isAfter(latest) ? checked : latest;
  }

  Note note(Note note) {
    if (!note.equals(Note.NONE)) {
      tables.prepare(note.settings());
    }
    return note;
  }

  Instant began() {
    return began;
  }

  @Override
  public List<Table> tables() {
    return tables.tables();
  }

  @Override
  public Optional<Table> table(String name) {
    return tables.table(name);
  }

  @Override
  public Optional<Row> get(Route route, Table table, Key key) {
    return tables.get(route, table, key);
  }

  @Override
  public Stream<Row> select(Route route, Selection selection) {
    return tables.select(route, selection);
  }

  @Override
  public Stream<Row> group(Route route, Grouping grouping) {
    return tables.group(route, grouping);
  }

  @Override
  public Key write(Route route, Table table, Row row, OnExisting onExisting) {
    return tables.write(route, recorded(table), row, onExisting);
  }

  @Override
  public void writeAll(Route route, Table table, Iterator<Row> rows, OnExisting onExisting) {
    tables.writeAll(route, recorded(table), rows, onExisting);
  }

  /** History gets only the difference. */
  @Override
  public void replaceAll(Route route, Table table, Iterator<Row> rows) {
    if (Tracked.isAggregate(table)) {
      tables.replaceAll(route, table, rows);
    } else {
      Tracked tracked = tracked(table);
      tracking().paused(tracked, () -> tables.replaceAll(route, table, rows));
      tracking().compare(tracked);
    }
  }

  @Override
  public long update(Route route, Table table, Filter filter, Row changes) {
    return tables.update(route, recorded(table), filter, changes);
  }

  @Override
  public long delete(Route route, Table table, Filter filter) {
    return tables.delete(route, recorded(table), filter);
  }

  @Override
  public void create(List<Route> routes, List<Table> created) {
    tables.create(routes, created);
    created.stream()
        .filter(table -> !Tracked.isAggregate(table))
        .forEach(table -> tracking().start(require(table.name()), Tracking.Rows.RECORDED));
  }

  @Override
  public void alter(Route route, Table table, Alteration alteration) {
    alter(route, table, alteration, Optional.empty());
  }

  /** With a time, a column comes or goes then. */
  void alter(Route route, Table table, Alteration alteration, Optional<Instant> time) {
    Optional<Tracked> known =
        Tracked.isAggregate(table)
            ? Optional.empty()
            : Tracked.isAggregate(alteration.applyTo(table)) || table.keyColumns().isEmpty()
                ? tracking().recordedAs(table.name())
                : Optional.of(tracked(table));
    known.ifPresent(tracked -> tracking().detach(table.name()));
    tables.alter(route, table, alteration);
    Table next = require(table.name());
    if (Tracked.isAggregate(next)) {
      known.ifPresent(tracking()::end);
    } else if (known.isPresent()) {
      Tracked before = known.get();
      Map<String, Slot> kept = new HashMap<>(before.live());
      if (alteration instanceof Alteration.RenameColumn rename && kept.containsKey(rename.from())) {
        kept.put(rename.to(), requireNonNull(kept.remove(rename.from())));
      }
      Tracked after = before.redefined(next, kept, time.orElse(began), time.isPresent());
      boolean nullsAlone =
          alteration instanceof Alteration.AddColumn add
              && add.fill() == null
              && after.slots().size() > before.slots().size();
      boolean gained = after.live().size() > before.live().size();
      tracking()
          .attach(
              known,
              after,
              gained && !nullsAlone ? Tracking.Rows.TO_COMPARE : Tracking.Rows.RECORDED,
              time.orElse(began));
    } else if (!next.keyColumns().isEmpty()) {
      tracking().adopt(next);
    }
  }

  @Override
  public void drop(List<Route> routes, List<Table> dropped) {
    List<Tracked> histories =
        dropped.stream().flatMap(table -> tracking().recordedAs(table.name()).stream()).toList();
    tables.drop(routes, dropped);
    histories.forEach(tracking()::end);
  }

  @Override
  public long highestKey(Table table) {
    return tables.highestKey(table);
  }

  @Override
  public void reserveKeys(Table table, long highest) {
    tables.reserveKeys(table, highest);
  }

  @Override
  public void checkReferences() {
    tables.checkReferences();
  }

  @Override
  public void beginNested() {
    tables.beginNested();
  }

  @Override
  public void endNested(boolean keep) {
    tables.endNested(keep);
  }

  /**
   * References are checked first, as they may wait for a writer that waits for the stamp's lock.
   */
  @Override
  public void commit() {
    Instant now = site.now();
    tables
        .connection()
        .run(
            "SET CONSTRAINTS ALL IMMEDIATE; SELECT"
                + " _granary.stamp(_granary.setting('transaction')::bigint, ?::timestamptz)",
            statement -> {
              statement.setString(1, (now.isAfter(latest) ? now : latest).toString());
              return statement.execute();
            });
    tables.commit();
    committed = true;
  }

  @Override
  public void close() {
    tables.close();
    try {
      if (committed && tracking != null && tracking.hasUnsettled()) {
        settle(site);
      }
    } catch (GranaryException afterTheCommit) {
      LOG.warn(
          "A table will be compared with its history again at the next snapshot: {}",
          afterTheCommit.getMessage());
    }
  }

  /** Makes sure that writes to a table are recorded. */
  private Table recorded(Table table) {
    if (!Tracked.isAggregate(table) && site.inStep().getIfPresent(table) == null) {
      int id = tracked(table).id();
      if (!tracking().hasChanged()) {
        site.inStep().put(table, id);
      }
    }
    return table;
  }
}
