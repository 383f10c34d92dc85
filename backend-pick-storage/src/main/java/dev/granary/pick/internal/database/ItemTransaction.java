package dev.granary.pick.internal.database;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterators;
import com.google.common.collect.Streams;
import dev.granary.Route;
import dev.granary.TransactionOptions;
import dev.granary.error.GranaryException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.Names;
import dev.granary.internal.check.Filters;
import dev.granary.internal.check.Keys;
import dev.granary.internal.rule.Cascades;
import dev.granary.pick.Datastore;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Schema;
import dev.granary.query.Filter;
import dev.granary.query.Lock;
import dev.granary.query.Sort;
import dev.granary.schema.Alteration;
import dev.granary.schema.Table;
import dev.granary.spi.Loan;
import dev.granary.spi.Selection;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.sql.internal.postgres.KeySequences;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.server.PostgresWriteSession;
import dev.granary.sql.internal.schema.SchemaPlanner;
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
import java.util.OptionalLong;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;

/** A transaction that writes items. */
public final class ItemTransaction extends ItemSession implements PostgresWriteSession {
  private static final int ANALYZED_ROWS = 10_000;
  private static final int LOCKED_ROWS = 500;

  private final WriterLocks locks;
  private final Optional<UnseenWrites> unseen;
  private final ReferenceChecks references;
  private final ItemWrites writes;
  private final Deque<Schema> outerSchemas = new ArrayDeque<>();
  private final Map<Integer, Long> writtenRows = new HashMap<>();
  private final boolean readOnly;
  private boolean removed;

  private ItemTransaction(ItemDatabase database, Lease lease, WriterLocks locks, boolean readOnly) {
    super(database, lease, Optional.empty());
    this.locks = locks;
    this.readOnly = readOnly;
    this.unseen =
        locks.mayMissWrites()
            ? Optional.of(new UnseenWrites(database, connection))
            : Optional.empty();
    this.references =
        new ReferenceChecks(
            reads(), connection, this::schema, unseen, lease.mode().joined().isPresent());
    this.writes = new ItemWrites(connection, reads(), references, locks);
    lease.beforeCommit(references::check);
    lease.onClose(this::wrote);
    lease.afterCommit(this::committed);
  }

  /**
   * Even a transaction that only reads may need a temporary table, so the server is not told that
   * it does.
   */
  static ItemTransaction begin(ItemDatabase database, TransactionMode mode, boolean alone) {
    AtomicReference<ItemTransaction> begun = new AtomicReference<>();
    return database
        .connections()
        .with(
            new PostgresDialect(
                refusal -> ItemTable.explain(requireNonNull(begun.get()).schema(), refusal)))
        .open(
            mode.readOnly() ? mode.asReadWrite() : WriterLocks.writing(mode),
            lease -> {
              WriterLocks locks = new WriterLocks(lease);
              if (alone) {
                locks.beginAlone();
              }
              ItemTransaction transaction =
                  new ItemTransaction(database, lease, locks, mode.readOnly());
              begun.set(transaction);
              transaction.schema =
                  mode.readOnly()
                      ? database.schema(lease.sql())
                      : database.schema(lease.sql(), locks.begin());
              return transaction;
            });
  }

  /**
   * Read elsewhere, since reading the end of the history would conflict with every other writer.
   */
  @Override
  public long maxSid() {
    return database.check(ItemSession::maxSid);
  }

  public SchemaChanges schemaChanges() {
    locks.beforeDefining();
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
        type -> {
          // It passes over the items that it sees to be the same.
          if (lease.mode().isolation() != TransactionOptions.Isolation.SERIALIZABLE) {
            locks.lockAll(type, Lock.WAIT);
            unseen.ifPresent(others -> others.check(type));
          }
          return new Replacement(connection, reads(), writes, references, type).with(rows);
        });
  }

  @Override
  public long update(Route route, Table table, Filter filter, Row changes) {
    return writing(
        route,
        table,
        type -> steadily(route, type, filter, locked -> writes.update(type, locked, changes)));
  }

  @Override
  public long delete(Route route, Table table, Filter filter) {
    return new Cascades(
            this,
            tables(),
            other -> route,
            (from, which) ->
                writing(
                    route,
                    from,
                    type -> steadily(route, type, which, locked -> writes.delete(type, locked))))
        .delete(table, filter);
  }

  @Override
  public void create(List<Route> routes, List<Table> tables) {
    routes.forEach(route -> Datastore.of(route.target()));
    schemaChanges().createTables(tables);
  }

  @Override
  public void alter(Route route, Table table, Alteration alteration) {
    SchemaChanges changes = schemaChanges();
    unseen.ifPresent(others -> others.check(type(route, table)));
    SchemaPlanner.alter(changes, type(route, table).table(), alteration);
  }

  @Override
  public void drop(List<Route> routes, List<Table> tables) {
    routes.forEach(route -> Datastore.of(route.target()));
    schemaChanges().dropTables(tables);
  }

  @Override
  public Stream<Row> lock(Route route, Selection selection, Lock waiting) {
    ItemType type = type(route, selection.table());
    if (!type.isResident()) {
      return ItemReads.existing(
          type, () -> PostgresWriteSession.super.lock(route, selection, waiting));
    }
    if (waiting == Lock.SKIP_LOCKED) {
      throw new UnsupportedException(
          "The properties of table "
              + Names.quote(type.name())
              + " live in Elasticsearch, so it is locked whole, and no row can be skipped.");
    }
    locks.lockAll(type, waiting);
    unseen.ifPresent(others -> others.check(type));
    return select(route, selection);
  }

  @Override
  public <T> Optional<T> lend(Class<T> type, Loan loan) {
    if (readOnly) {
      connection.executeOnce("SET TRANSACTION READ ONLY");
    }
    return PostgresWriteSession.super.lend(type, loan);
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
    PostgresWriteSession.super.beginNested();
    outerSchemas.push(schema());
    references.beginNested();
  }

  @Override
  public void endNested(boolean keep) {
    PostgresWriteSession.super.endNested(keep);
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
  void purging(ItemType type, UUID uuid) {
    references.deleting(type, () -> reads().anchors(type, uuid));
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

  /**
   * Makes a write that takes several statements. At read committed the rows are locked first, and
   * then named by their keys.
   */
  private long steadily(Route route, ItemType type, Filter filter, ToLongFunction<Filter> write) {
    if (!locks.readsCommitted()) {
      return write.applyAsLong(filter);
    }
    List<String> key = type.table().keyColumns();
    if (type.isResident() && !type.anchors().containsAll(Filters.columns(filter))) {
      locks.lockAll(type, Lock.WAIT);
      return write.applyAsLong(filter);
    }
    Selection matching =
        new Selection(
            type.table(),
            Row.Shape.of(key),
            filter,
            key.stream().map(Sort::asc).toList(),
            0,
            OptionalLong.empty());
    try (Stream<Row> locked = PostgresWriteSession.super.lock(route, matching, Lock.WAIT)) {
      return Streams.stream(
              Iterators.partition(locked.map(type.table()::keyOf).iterator(), LOCKED_ROWS))
          .mapToLong(keys -> write.applyAsLong(Keys.matchingAny(key, keys)))
          .sum();
    }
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
