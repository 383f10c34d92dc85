package dev.granary.sql.internal.postgres.table;

import dev.granary.Route;
import dev.granary.error.ConstraintViolationException;
import dev.granary.query.Filter;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.sql.internal.jdbc.Pipeline;
import dev.granary.sql.internal.postgres.server.PipelinedCalls;
import dev.granary.sql.internal.postgres.server.Replicas;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Single calls on the tables of one schema, each in one round trip. */
final class TableCalls extends PipelinedCalls {
  private final SchemaTables schema;
  private final WriteHooks hooks;

  TableCalls(SchemaTables schema, WriteHooks hooks, TransactionMode mode) {
    super(mode);
    this.schema = schema;
    this.hooks = hooks;
  }

  @Override
  public Optional<Table> definition(String table) {
    return schema.remembered(table).map(found -> found.held().definition());
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // Equal definitions may differ in their native types.
  protected Optional<RememberedTable> find(Route route, Table table) {
    schema.check(route);
    if (Replicas.isTarget(route)) {
      return Optional.empty();
    }
    return schema.remembered(table.name()).filter(found -> found.held().definition() == table);
  }

  @Override
  public Optional<List<Row>> get(Route route, Table table, Key key) {
    Optional<List<Row>> quick =
        find(route, table).flatMap(found -> found.getWithoutGuard(key, mode()));
    return quick.isPresent() ? quick : super.get(route, table, key);
  }

  @Override
  public Optional<Key> write(Route route, Table table, Row row, OnExisting onExisting) {
    try {
      return write(route, table, held -> Inserts.alone(held, row, onExisting));
    } catch (ConstraintViolationException violation) {
      if (violation.kind() == ConstraintViolationException.Kind.KEY
          && !row.hasValues(table.keyColumns())) {
        // Plain SQL has given keys that the sequence has not reached. A session moves it past them.
        return Optional.empty();
      }
      // A broken reference may be that of another row, which referred to a value that this one had.
      boolean ownValues =
          violation.table().equals(table.name())
              && table.references().stream()
                  .noneMatch(
                      reference ->
                          reference.target().equals(table.name())
                              && reference.columns().equals(violation.columns()));
      throw ownValues ? Violations.withValues(violation, row) : violation;
    }
  }

  @Override
  public Optional<Long> update(Route route, Table table, Filter filter, Row changes) {
    return write(route, table, held -> TableTransaction.update(held, filter, changes));
  }

  @Override
  public Optional<Long> delete(Route route, Table table, Filter filter) {
    return write(route, table, held -> Pipeline.update(held.statements().delete(filter)));
  }

  /** The lock comes before the snapshot, so the guard sees the definition that the write meets. */
  private <T> Optional<T> write(Route route, Table table, Function<HeldTable, Pipeline<T>> write) {
    return find(route, table)
        .filter(found -> found.held().lockable() && hooks.allows(table))
        .flatMap(
            found ->
                run(
                    found,
                    mode()
                        .preferringIndexes()
                        .locking(found.held().known().lock())
                        .setting(hooks.settings()),
                    write
                        .apply(found.held())
                        .after(List.of(found.guard()))
                        .then(hooks.beforeCommit())));
  }
}
