package dev.granary.pick.internal.database;

import static java.util.Objects.requireNonNull;

import dev.granary.Route;
import dev.granary.error.GranaryException;
import dev.granary.pick.Datastore;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Schema;
import dev.granary.query.Filter;
import dev.granary.schema.Alteration;
import dev.granary.schema.Table;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.sql.internal.postgres.KeySequences;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.schema.SchemaPlanner;
import dev.granary.sql.internal.session.SqlWriteSession;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;

/** A serializable transaction. */
public final class ItemTransaction extends ItemSession implements SqlWriteSession {
  /**
   * Each writer holds an advisory lock on this number plus the last sid drawn before it began. That
   * tells a snapshot which sids may still be in open transactions.
   */
  static final long WRITER_LOCKS = 0x67L << 56;

  static final String WRITER_LOCK =
      "pg_advisory_xact_lock_shared(" + WRITER_LOCKS + " + _granary.last_sid())";

  private static final int ANALYZED_ROWS = 10_000;

  private final ReferenceChecks references;
  private final ItemWrites writes;
  private final Deque<Schema> outerSchemas = new ArrayDeque<>();
  private final Map<Integer, Long> writtenRows = new HashMap<>();
  private boolean removed;

  private ItemTransaction(ItemDatabase database, Lease lease) {
    super(database, lease, Optional.empty());
    this.references = new ReferenceChecks(reads(), connection, this::schema);
    this.writes = new ItemWrites(connection, reads(), references);
    lease.beforeCommit(references::check);
    lease.onClose(this::wrote);
    lease.afterCommit(this::committed);
  }

  static ItemTransaction begin(ItemDatabase database, TransactionMode options) {
    AtomicReference<ItemTransaction> begun = new AtomicReference<>();
    return database
        .connections()
        .with(
            new PostgresDialect(
                refusal -> ItemTable.explain(requireNonNull(begun.get()).schema(), refusal)))
        .open(
            writing(options),
            lease -> {
              ItemTransaction transaction = new ItemTransaction(database, lease);
              begun.set(transaction);
              transaction.schema =
                  database.schema(
                      lease.sql(),
                      lease
                          .sql()
                          .number(Sql.of("SELECT stamp, " + WRITER_LOCK + " FROM _granary.state")));
              return transaction;
            });
  }

  /** The lock on the outbox lets the first indexer wait for writers that do not fill it yet. */
  static TransactionMode writing(TransactionMode options) {
    return options.locking("LOCK _granary.outbox IN ROW EXCLUSIVE MODE");
  }

  /**
   * Read elsewhere, since reading the end of the history would conflict with every other writer.
   */
  @Override
  public long maxSid() {
    return database.check(ItemSession::maxSid);
  }

  public SchemaChanges schemaChanges() {
    return new SchemaChanges(this, writes, references);
  }

  @Override
  public Key write(Route route, Table table, Row row, OnExisting onExisting) {
    return writing(route, table, type -> writes.one(type, row, onExisting));
  }

  @Override
  public void writeAll(Route route, Table table, Iterator<Row> rows, OnExisting onExisting) {
    counted(route, table, type -> writes.all(type, rows, onExisting));
  }

  @Override
  public void replaceAll(Route route, Table table, Iterator<Row> rows) {
    counted(
        route,
        table,
        type -> new Replacement(connection, reads(), writes, references, type).with(rows));
  }

  @Override
  public long update(Route route, Table table, Filter filter, Row changes) {
    return writing(route, table, type -> writes.update(type, filter, changes));
  }

  @Override
  public long delete(Route route, Table table, Filter filter) {
    return writing(route, table, type -> writes.delete(type, filter));
  }

  @Override
  public void create(List<Route> routes, List<Table> tables) {
    routes.forEach(route -> Datastore.of(route.target()));
    schemaChanges().createTables(tables);
  }

  @Override
  public void alter(Route route, Table table, Alteration alteration) {
    SchemaPlanner.alter(schemaChanges(), type(route, table).table(), alteration);
  }

  @Override
  public void drop(List<Route> routes, List<Table> tables) {
    routes.forEach(route -> Datastore.of(route.target()));
    schemaChanges().dropTables(tables);
  }

  @Override
  public void reserveKeys(Table table, long highest) {
    KeySequences.raise(connection, ItemTable.keys(schema().type(table.name())), highest);
  }

  @Override
  public void checkReferences() {
    references.check();
  }

  @Override
  public void beginNested() {
    SqlWriteSession.super.beginNested();
    outerSchemas.push(schema());
    references.beginNested();
  }

  @Override
  public void endNested(boolean keep) {
    SqlWriteSession.super.endNested(keep);
    outerSchemas.pop();
    references.endNested(keep);
  }

  @Override
  public void undone() {
    schema = outerSchemas.getFirst();
    wrote();
  }

  @Override
  public Lease lease() {
    return lease;
  }

  /** Tells the thread's caches. */
  void wrote() {
    database.listener().wrote();
  }

  /** Notes that something is left to clear away after the commit. */
  void removed() {
    removed = true;
  }

  /** Has every reference from and to a type checked at commit. */
  void suspectAll(ItemType type) {
    references.suspectAll(type);
  }

  /** Called before an item is purged, which may leave blobs to clear away. */
  void purging() {
    wrote();
    removed();
  }

  /** Notes that a type's statistics are out of date. */
  void reshaped(ItemType type) {
    writtenRows.put(type.id(), (long) ANALYZED_ROWS);
  }

  private <T> T writing(Route route, Table table, Function<ItemType, T> write) {
    ItemType type = type(route, table);
    wrote();
    T result = ItemReads.existing(type, () -> write.apply(type));
    wrote();
    return result;
  }

  private void counted(Route route, Table table, Function<ItemType, Long> write) {
    writtenRows.merge(type(route, table).id(), writing(route, table, write), Long::sum);
  }

  private void committed() {
    database.remember(schema());
    analyze();
    if (removed) {
      database.listener().removed();
    }
  }

  /** The server's own upkeep comes a minute later, or never to a short-lived embedded one. */
  private void analyze() {
    try {
      writtenRows.forEach(
          (type, rows) -> {
            if (rows >= ANALYZED_ROWS && schema().find(type).isPresent()) {
              database.maintain(
                  upkeep -> {
                    upkeep.executeOnce(
                        "SET LOCAL default_statistics_target = 20; ANALYZE (SKIP_LOCKED) "
                            + ItemTable.name(type));
                    return type;
                  });
            }
          });
    } catch (GranaryException afterTheCommit) {
      // The write has succeeded, and statistics only make reads quicker.
    }
  }
}
