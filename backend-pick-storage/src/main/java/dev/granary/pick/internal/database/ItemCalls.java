package dev.granary.pick.internal.database;

import static java.util.Objects.requireNonNull;

import dev.granary.Route;
import dev.granary.TransactionOptions;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.CorruptException;
import dev.granary.internal.check.Keys;
import dev.granary.internal.rule.Cascades;
import dev.granary.internal.rule.Defaults;
import dev.granary.pick.Datastore;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Schema;
import dev.granary.query.Filter;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.sql.internal.jdbc.Pipeline;
import dev.granary.sql.internal.postgres.Assertions;
import dev.granary.sql.internal.postgres.KeySequences;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.postgres.server.PipelinedCalls;
import dev.granary.sql.internal.postgres.server.PostgresLease;
import dev.granary.sql.internal.session.TableSource;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.value.Increment;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.sql.ResultSet;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * Single calls on the database, each in one round trip. The server asserts that references hold. If
 * one may not, a session makes the call and finds out which.
 */
public final class ItemCalls extends PipelinedCalls {

  private final ItemDatabase database;

  /** Writes are serializable, whatever the mode says. */
  public ItemCalls(ItemDatabase database, TransactionMode mode) {
    super(mode);
    this.database = database;
  }

  @Override
  public Optional<Table> definition(String table) {
    return database.remembered().find(table).map(ItemType::table);
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // An equal definition may be another type's.
  protected Optional<Remembered> find(Route route, Table table) {
    Schema schema = database.remembered();
    return Datastore.of(route.target()) == Datastore.ELASTICSEARCH
        ? Optional.empty()
        : schema
            .find(table.name())
            .filter(type -> type.table() == table && !type.isResident())
            .map(type -> new Remembered(schema, type));
  }

  /** Reads the sheet and the stamp of the definitions in one statement, and so needs no guard. */
  @Override
  public Optional<List<Row>> get(Route route, Table table, Key key) {
    Optional<List<Row>> quick = find(route, table).flatMap(found -> found.get(key));
    return quick.isPresent() ? quick : super.get(route, table, key);
  }

  @Override
  public Optional<Key> write(Route route, Table table, Row row, OnExisting onExisting) {
    try {
      return write(
          route,
          table,
          mode(),
          found ->
              onExisting == OnExisting.UPDATE && !Defaults.lacking(table, row.shape()).isEmpty()
                  ? Optional.empty()
                  : found.insert(Defaults.fill(table, row), onExisting));
    } catch (ConstraintViolationException violation) {
      throw Violations.withValues(violation, row);
    }
  }

  @Override
  public Optional<Long> update(Route route, Table table, Filter filter, Row changes) {
    return Increment.isAmong(changes)
        ? Optional.empty()
        : write(route, table, mode(), found -> found.update(filter, changes));
  }

  @Override
  public Optional<Long> delete(Route route, Table table, Filter filter) {
    boolean referred =
        find(route, table)
            .filter(found -> !found.schema.incoming(found.type).isEmpty())
            .isPresent();
    try {
      // It would not see a weaker writer's reference. While it waits those wait too, so it does not
      // for long.
      return write(
          route,
          table,
          referred
              ? mode().locking(WriterLocks.NO_WEAK_WRITER).setting(Map.of("lock_timeout", "100ms"))
              : mode(),
          found ->
              Optional.of(found)
                  .filter(
                      known ->
                          known.schema.incoming(known.type).stream()
                              .map(Schema.Relation::reference)
                              .noneMatch(Cascades::acts))
                  .map(known -> known.delete(filter)));
    } catch (ConflictException conflict) {
      if (referred && PostgresErrors.isLockRefused(conflict)) {
        return Optional.empty();
      }
      throw conflict;
    }
  }

  private <T> Optional<T> write(
      Route route,
      Table table,
      TransactionMode mode,
      Function<Remembered, Optional<Pipeline<T>>> write) {
    try {
      return find(route, table)
          .flatMap(
              found ->
                  write
                      .apply(found)
                      .flatMap(
                          work ->
                              run(
                                  found,
                                  WriterLocks.writing(
                                      mode.at(TransactionOptions.Isolation.SERIALIZABLE)),
                                  work.after(
                                      List.of(
                                          found.guard(),
                                          Sql.of("SELECT " + WriterLocks.SID_LOCK))))));
    } finally {
      database.listener().wrote();
    }
  }

  /** A type whose properties are in the database, as it was last seen. */
  final class Remembered implements Guarded {
    private final Schema schema;
    private final ItemType type;
    private final String items;

    Remembered(Schema schema, ItemType type) {
      this.schema = schema;
      this.type = type;
      this.items = ItemTable.name(type);
    }

    @Override
    public TableSource source() {
      return new SheetSource(type, items);
    }

    @Override
    public Sql guard() {
      return Assertions.that(
          Sql.of("(SELECT stamp FROM _granary.state) = ").value(ColumnType.LONG, schema.stamp()));
    }

    @Override
    public PostgresLease lease(TransactionMode mode) {
      return database
          .connections()
          .lease(new PostgresDialect(refusal -> ItemTable.explain(schema, refusal)), mode);
    }

    Optional<List<Row>> get(Key key) {
      String sql =
          "SELECT stamp, (SELECT properties FROM " + items + " WHERE uuid = ?) FROM _granary.state";
      try (Lease lease = database.connections().lease(mode())) {
        if (lease.isShared()) {
          return Optional.empty();
        }
        lease.supervise(mode());
        return lease
            .sql()
            .run(
                sql,
                statement -> {
                  statement.setObject(1, type.uuid(key));
                  try (ResultSet result = statement.executeQuery()) {
                    if (!result.next() || result.getLong(1) != schema.stamp()) {
                      return Optional.empty();
                    }
                    String sheet = result.getString(2);
                    return Optional.of(
                        sheet == null ? List.of() : List.of(type.sheets().read(sheet)));
                  }
                });
      } catch (BadInputException | CorruptException perhapsDropped) {
        return Optional.empty();
      }
    }

    Optional<Pipeline<Key>> insert(Row row, OnExisting onExisting) {
      Table table = type.table();
      if (!row.hasValues(table.keyColumns())) {
        // A reference from the key itself has no value to check yet.
        return table.references().stream()
                .anyMatch(reference -> reference.columns().containsAll(table.keyColumns()))
            ? Optional.empty()
            : Optional.of(insertWithNewKey(row).then(targetsExist(row)));
      }
      boolean updates = onExisting == OnExisting.UPDATE;
      if (updates && needsOldValues(row)) {
        return Optional.empty();
      }
      Key key = table.keyOf(row);
      return Optional.of(
          Pipeline.update(
                  ItemWrites.inserting(
                      items,
                      type,
                      List.of(row),
                      updates ? ItemWrites.onExisting(type, row.columns()) : ""))
              .after(
                  Keys.isCounted(table)
                      ? List.of(KeySequences.raising(ItemTable.keys(type), (Long) key.get(0)))
                      : List.of())
              .then(targetsExist(row))
              .map(written -> key));
    }

    Optional<Pipeline<Long>> update(Filter filter, Row changes) {
      // Rows that need no change count too.
      Pipeline<Long> matching =
          Pipeline.number(
              changes.columns().isEmpty()
                  ? ItemWrites.counting(type, filter)
                  : ItemWrites.locking(type, filter));
      if (changes.columns().isEmpty()) {
        return Optional.of(matching);
      }
      return needsOldValues(changes)
          ? Optional.empty()
          : Optional.of(
              matching
                  .then(List.of(ItemWrites.updating(type, filter, changes)))
                  .then(targetsExist(changes)));
    }

    Pipeline<Long> delete(Filter filter) {
      return Pipeline.update(ItemTable.where(ItemWrites.deleting(type), type, filter))
          .after(
              schema.incoming(type).stream()
                  .map(relation -> noneRefers(relation, filter))
                  .toList());
    }

    private Pipeline<Key> insertWithNewKey(Row row) {
      Sql sql =
          Sql.of(
                  "WITH drawn AS (SELECT nextval(%s) AS key), made AS (INSERT INTO %s (uuid, properties) SELECT %s, "
                      .formatted(
                          Sql.literal(ItemTable.keys(type)), items, type.uuidOfLong("drawn.key")))
              .append("?::jsonb", ColumnType.TEXT, type.sheets().text(row))
              .append(
                  " || jsonb_build_object(%s, key) FROM drawn) SELECT key FROM drawn"
                      .formatted(Sql.literal(type.field(type.table().keyColumns().get(0)))));
      return Pipeline.number(sql).map(Key::of);
    }

    /** Whether setting some columns can break a reference that their new values do not show. */
    private boolean needsOldValues(Row row) {
      List<String> changed =
          row.columns().stream()
              .filter(column -> !type.table().keyColumns().contains(column))
              .toList();
      return !ReferenceChecks.referringTo(schema, type, changed).isEmpty()
          || !ReferenceChecks.partlySet(type, row.columns(), changed).isEmpty();
    }

    private List<Sql> targetsExist(Row row) {
      List<Sql> checks = new ArrayList<>();
      for (Schema.Relation relation : schema.outgoing(type)) {
        Reference reference = relation.reference();
        ItemType target = relation.target();
        if (row.hasValues(reference.columns())) {
          Filter same =
              Keys.matching(
                  reference.targetColumns(), requireNonNull(Keys.values(row, reference.columns())));
          Sql any = Sql.of("EXISTS (SELECT FROM " + ItemTable.name(target) + " AS t");
          checks.add(
              Assertions.that(
                  ItemTable.byUuid(target, same)
                      .map(named -> any.append(" WHERE ").append(named))
                      .orElseGet(() -> ItemTable.where(any, target, same))
                      .append(DanglingReferences.lock(relation) + ")")));
        }
      }
      return checks;
    }

    private Sql noneRefers(Schema.Relation relation, Filter filter) {
      Reference reference = relation.reference();
      Sql referrers =
          Sql.of(
              "NOT EXISTS (SELECT FROM %s AS t, LATERAL (SELECT FROM %s AS referrer WHERE (%s) = (%s) LIMIT 1) AS found"
                  .formatted(
                      items,
                      ItemTable.name(relation.source()),
                      new SheetDialect(relation.source())
                          .cells("referrer.properties", reference.columns()),
                      new SheetDialect(type).cells("t.properties", reference.targetColumns())));
      return Assertions.that(ItemTable.where(referrers, type, filter).append(")"));
    }
  }
}
