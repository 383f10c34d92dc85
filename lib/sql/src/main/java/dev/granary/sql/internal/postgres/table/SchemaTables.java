package dev.granary.sql.internal.postgres.table;

import dev.granary.Route;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.GranaryException;
import dev.granary.spi.AutoCommit;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.postgres.server.PostgresConnections;
import dev.granary.sql.internal.postgres.server.Replicas;
import dev.granary.sql.internal.transaction.TransactionMode;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The API over the ordinary tables of one schema: its sessions, and its calls without one.
 * Thread-safe.
 */
public final class SchemaTables {
  private static final int TABLES_KEPT = 10_000;

  private final PostgresConnections connections;
  private final TableCatalog catalog;
  private final KnownTables views = new KnownTables();
  private final String target;
  private final Consumer<Route> routeCheck;
  private final boolean guardsEveryGet;
  private final Map<String, RememberedTable> remembered = new ConcurrentHashMap<>();

  /**
   * {@code target} is the usual route to these tables, and {@code routeCheck} throws for one that
   * leads elsewhere.
   */
  public SchemaTables(
      PostgresConnections connections, String schema, String target, Consumer<Route> routeCheck) {
    this(connections, new SchemaCatalog(schema), target, routeCheck, false);
  }

  /**
   * With {@code guardsEveryGet}, no get is spared the catalogue's {@link TableCatalog#conditions}.
   */
  public SchemaTables(
      PostgresConnections connections,
      TableCatalog catalog,
      String target,
      Consumer<Route> routeCheck,
      boolean guardsEveryGet) {
    this.connections = connections;
    this.catalog = catalog;
    this.target = target;
    this.routeCheck = routeCheck;
    this.guardsEveryGet = guardsEveryGet;
  }

  /** Words broken constraints as the API does, for plain SQL. */
  public PostgresDialect dialect() {
    return catalog.dialect(this::explain);
  }

  public TableSession read() {
    return read(TransactionMode.SNAPSHOT);
  }

  public TableSession read(TransactionMode mode) {
    return new TableSession(this, mode);
  }

  public TableTransaction write(TransactionMode mode) {
    return new TableTransaction(this, mode.preferringIndexes());
  }

  public AutoCommit autoCommit(TransactionMode mode) {
    return autoCommit(mode, WriteHooks.NONE);
  }

  public AutoCommit autoCommit(TransactionMode mode, WriteHooks hooks) {
    return new TableCalls(this, hooks, mode);
  }

  PostgresConnections connections() {
    return connections;
  }

  KnownTables views() {
    return views;
  }

  TableCatalog catalog() {
    return catalog;
  }

  void check(Route route) {
    routeCheck.accept(answered(route));
  }

  /** A view of the store that has no replicas shares the router of one that has. */
  Route answered(Route asked) {
    return Replicas.isTarget(asked)
        ? Route.to(target, "This view of the store reads only the primary.")
        : asked;
  }

  Optional<RememberedTable> remembered(String name) {
    return Optional.ofNullable(remembered.get(name));
  }

  /** Notes what a session has found under a name, unless it has changed definitions itself. */
  void remember(String name, Optional<HeldTable> found) {
    if (found.isEmpty()) {
      remembered.remove(name);
      return;
    }
    if (remembered.size() >= TABLES_KEPT) {
      forgetAll();
    }
    remembered.compute(
        name,
        (same, known) ->
            known != null && known.held().equals(found.get())
                ? known
                : new RememberedTable(this, found.get(), guardsEveryGet));
  }

  void forget(RememberedTable table) {
    remembered.remove(table.held().definition().name(), table);
  }

  void forgetAll() {
    remembered.clear();
  }

  /** Tries a table that is at hand first. */
  Optional<ConstraintViolationException> explain(
      @Nullable KnownTable table, PostgresErrors.Refusal refusal) {
    return Optional.ofNullable(table)
        .filter(
            known ->
                refusal.schema().equals(catalog.schema())
                    && refusal.table().equals(known.relation.name()))
        .flatMap(known -> known.relation.explain(refusal))
        .or(() -> explain(refusal));
  }

  /**
   * Looks in the committed catalogue. The connection that failed can run nothing before a rollback.
   */
  private Optional<ConstraintViolationException> explain(PostgresErrors.Refusal refusal) {
    if (!refusal.schema().equals(catalog.schema())
        || refusal.kind() == ConstraintViolationException.Kind.CHECK) {
      return Optional.empty();
    }
    try {
      return connections
          .apart(PostgresDialect.INSTANCE)
          .withConnection(connection -> catalog.find(connection, refusal.table()))
          .flatMap(table -> table.relation.explain(refusal));
    } catch (GranaryException unreachable) {
      return Optional.empty();
    }
  }
}
