package dev.granary.split.internal.session;

import static dev.granary.internal.Names.quote;
import static java.util.stream.Collectors.toSet;

import dev.granary.Route;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.GranaryException;
import dev.granary.error.ReadOnlyException;
import dev.granary.query.Filter;
import dev.granary.schema.Alteration;
import dev.granary.schema.Table;
import dev.granary.spi.Loan;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.split.Placement;
import dev.granary.split.internal.catalog.CatalogMapper;
import dev.granary.split.internal.catalog.FileCatalog;
import dev.granary.split.internal.catalog.Place;
import dev.granary.split.internal.catalog.Schema;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.split.internal.catalog.SplitTable;
import dev.granary.split.internal.definition.TableWriter;
import dev.granary.split.internal.integrity.Guards;
import dev.granary.split.internal.integrity.ReferenceCheck;
import dev.granary.split.internal.integrity.ViolationDiagnosis;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.schema.SchemaPlanner;
import dev.granary.sql.internal.session.SqlWriteSession;
import dev.granary.sql.internal.sqlite.SqliteConnection;
import dev.granary.sql.internal.statement.Statements;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;

/** A transaction on the mutable file. It holds SQLite's write lock from its start. */
public final class SplitWriteSession extends TableReads implements SqlWriteSession {
  private final OpenDatabases databases;
  private final Lease lease;
  private final SqlConnection connection;
  private final SchemaRule rule;
  private final Guards guards;
  private final RowWriter rows;
  private final Set<String> written = new HashSet<>();
  private Schema schema;
  private int nesting;
  private Optional<Lender> lender = Optional.empty();

  /** Whether the connection may have the views through which users' SQL sees mixed tables. */
  private boolean lent;

  private boolean showsViews;

  private SplitWriteSession(OpenDatabases databases, Lease lease, SchemaRule rule) {
    this.databases = databases;
    this.lease = lease;
    this.connection = lease.sql();
    this.rule = rule;
    this.guards = Guards.forApi(connection);
    this.rows = new RowWriter(connection);
    this.schema = databases.committedSchema(connection);
    if (!lease.mode().readOnly()) {
      guards.install(schema);
    }
  }

  public static SplitWriteSession begin(DatabasePins pins, SchemaRule rule) {
    return begin(pins, rule, TransactionMode.SERIALIZABLE);
  }

  public static SplitWriteSession begin(
      DatabasePins pins, SchemaRule rule, TransactionMode mode, Lender lender) {
    SplitWriteSession session = begin(pins, rule, mode);
    session.lender = Optional.of(lender);
    return session;
  }

  /**
   * Waits for the write lock. A switch holds that lock while it moves the pointer, so a generation
   * that is current once the lock is taken stays so until the commit.
   */
  private static SplitWriteSession begin(DatabasePins pins, SchemaRule rule, TransactionMode mode) {
    while (true) {
      OpenDatabases databases = pins.pin();
      Lease lease = null;
      SplitWriteSession session = null;
      try {
        lease = (mode.readOnly() ? databases.readers() : databases.writer()).begin(mode);
        if (pins.isCurrent(databases)) {
          session = new SplitWriteSession(databases, lease, rule);
          return session;
        }
      } catch (GranaryException failure) {
        if (pins.isCurrent(databases)) {
          throw failure;
        }
      } finally {
        if (session == null) {
          if (lease != null) {
            lease.close();
          }
          databases.unpin();
        }
      }
    }
  }

  /**
   * Starts a transaction on databases that nobody else uses, with one more file attached to copy
   * from. The caller checks all references itself.
   */
  public static SplitWriteSession beginCopying(OpenDatabases databases, Path file, String schema) {
    try (Lease only = databases.writer().lease()) {
      only.sql().executeOnce("PRAGMA foreign_keys = OFF");
      SqliteConnection.behind(only.sql().jdbc()).attach(file, SqliteConnection.Mode.READ, schema);
    }
    return begin(DatabasePins.fixed(databases), (changed, all) -> {});
  }

  @Override
  public Schema schema() {
    return schema;
  }

  /** For work that the API has no word for. Call {@link #definitionsChanged} after any DDL. */
  @Override
  public SqlConnection connection() {
    return connection;
  }

  public void definitionsChanged() {
    schema = schema.reload(connection);
    guards.install(schema);
  }

  @Override
  public List<Table> tables() {
    return schema.definitions();
  }

  @Override
  public Optional<Table> table(String name) {
    return Optional.ofNullable(schema.find(name)).map(SplitTable::definition);
  }

  @Override
  public Key write(Route route, Table table, Row row, OnExisting onExisting) {
    return writing(route, table, target -> rows.one(target, row, onExisting));
  }

  @Override
  public void writeAll(Route route, Table table, Iterator<Row> all, OnExisting onExisting) {
    rows.all(writable(route, table), all, onExisting, raw -> explain(raw, Set.of(table.name())));
  }

  @Override
  public long update(Route route, Table table, Filter filter, Row changes) {
    return changing(
        route,
        table,
        filter,
        statements ->
            changes.columns().isEmpty()
                ? connection.number(statements.count(filter))
                : connection.update(statements.update(filter, changes)));
  }

  @Override
  public long delete(Route route, Table table, Filter filter) {
    return changing(
        route,
        table,
        filter,
        statements -> {
          if (!schema.cascadesFrom(table.name())) {
            return connection.update(statements.delete(filter));
          }
          // SQLite does not count a row that matches if a cascade takes it first.
          long matching = connection.number(statements.count(filter));
          writtenAnywhere();
          connection.update(statements.delete(filter));
          return matching;
        });
  }

  @Override
  public void create(List<Route> routes, List<Table> tables) {
    define(routes, tables, writer -> writer.createTables(tables));
    tables.forEach(table -> rule.check(table, schema));
  }

  @Override
  public void alter(Route route, Table table, Alteration alteration) {
    TableWriter done =
        define(
            List.of(route),
            List.of(table),
            writer -> SchemaPlanner.alter(writer, table, alteration));
    SplitTable altered = located(alteration.applyTo(table));
    rule.check(altered.definition(), schema);
    done.uncheckedReferences()
        .forEach(
            reference ->
                refuse(new ReferenceCheck(connection, schema).violation(altered, reference)));
  }

  @Override
  public void drop(List<Route> routes, List<Table> tables) {
    define(routes, tables, writer -> writer.dropTables(tables));
  }

  @Override
  public void reserveKeys(Table table, long highest) {
    if (located(table).placement() == Placement.IMMUTABLE) {
      throw Targets.readOnly(table.name());
    }
    CatalogMapper.MAPPERS.run(connection, mapper -> mapper.raiseSequence(table.name(), highest));
  }

  @Override
  public void checkReferences() {
    hideViews();
    if (!written.isEmpty()) {
      refuse(new ReferenceCheck(connection, schema).violation(written::contains));
      // A nested part that is undone can bring back what was wrong before it.
      if (nesting == 0) {
        written.clear();
      }
    }
  }

  @Override
  public void beginNested() {
    SqlWriteSession.super.beginNested();
    nesting++;
  }

  @Override
  public void endNested(boolean keep) {
    nesting--;
    SqlWriteSession.super.endNested(keep);
  }

  @Override
  public void undone() {
    showsViews = false;
    if (FileCatalog.version(connection) != schema.version()) {
      definitionsChanged();
    }
  }

  @Override
  public void commit() {
    if (lease.mode().readOnly()) {
      return;
    }
    hideViews();
    try {
      lease.commit();
    } catch (ConstraintViolationException raw) {
      if (raw.kind() != ConstraintViolationException.Kind.REFERENCE
          || !new ReferenceCheck(connection, schema).clearMiscount()) {
        throw explain(raw, written);
      }
      lease.commit();
    }
  }

  @Override
  public <T> Optional<T> lend(Class<T> type, Loan loan) {
    return lender.flatMap(known -> known.lend(this, loan).as(type));
  }

  /** Called before a user's statement. */
  public void showViews() {
    if (!showsViews && !schema.mixedNames().isEmpty()) {
      guards.suspend(schema);
      Guards.forPlainSql(connection).install(schema);
      lent = true;
      showsViews = true;
    }
  }

  /** Called for a write that may be of any table, as a user's SQL or a cascade is. */
  public void writtenAnywhere() {
    schema.definitions().forEach(table -> written.add(table.name()));
  }

  private void hideViews() {
    if (lent) {
      schema
          .mixedNames()
          .forEach(
              name ->
                  connection.executeOnce("DROP VIEW IF EXISTS " + SplitFormat.in("temp", name)));
      showsViews = false;
    }
  }

  @Override
  public Lease lease() {
    return lease;
  }

  @Override
  public void close() {
    lease.close();
    databases.unpin();
  }

  @Override
  SplitTable located(Table table) {
    return schema.table(table.name());
  }

  @Override
  Place nearest(Place place) {
    return place;
  }

  @Override
  public SqlConnection sourceConnection() {
    return connection;
  }

  @Override
  public OpenDatabases databases() {
    return databases;
  }

  /** Changes the users' rows that match, unless a shipped row matches too. */
  private long changing(
      Route route, Table table, Filter filter, Function<Statements, Long> change) {
    return writing(
        route,
        table,
        target -> {
          if (target.placement() == Placement.MIXED
              && connection.number(target.statements(Place.RELEASE).any(filter)) > 0) {
            throw ViolationDiagnosis.shippedRow(target);
          }
          return change.apply(target.statements(Place.MUTABLE));
        });
  }

  private <T> T writing(Route route, Table table, Function<SplitTable, T> work) {
    try {
      return work.apply(writable(route, table));
    } catch (ConstraintViolationException raw) {
      throw explain(raw, Set.of(table.name()));
    }
  }

  private SplitTable writable(Route route, Table table) {
    SplitTable target = located(table);
    if (target.placement() == Placement.IMMUTABLE) {
      throw Targets.readOnly(table.name());
    }
    Targets.checkWrite(route, table.name());
    written.add(table.name());
    return target;
  }

  private TableWriter define(List<Route> routes, List<Table> tables, Consumer<TableWriter> change) {
    for (int index = 0; index < tables.size(); index++) {
      String name = tables.get(index).name();
      if (schema.isShipped(name)) {
        throw new ReadOnlyException(
            "The release defines table %s. To change or drop it, build and deploy a new release."
                .formatted(quote(name)));
      }
      Targets.checkWrite(routes.get(index), name);
    }
    guards.suspend(schema);
    TableWriter writer = new TableWriter(connection, schema.mutableFile(), schema::isShipped);
    try {
      change.accept(writer);
    } catch (ConstraintViolationException raw) {
      throw explain(raw, tables.stream().map(Table::name).collect(toSet()));
    }
    definitionsChanged();
    return writer;
  }

  private GranaryException explain(ConstraintViolationException raw, Set<String> suspects) {
    return ViolationDiagnosis.explain(connection, schema, raw, suspects);
  }

  private static void refuse(Optional<ConstraintViolationException> violation) {
    if (violation.isPresent()) {
      throw violation.get();
    }
  }
}
