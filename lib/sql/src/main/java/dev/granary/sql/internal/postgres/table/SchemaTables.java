package dev.granary.sql.internal.postgres.table;

import dev.granary.Route;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.GranaryException;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.postgres.server.Lease;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The sessions of the API on the tables of one schema. Thread-safe. */
public final class SchemaTables {
  private final Database database;
  private final SchemaCatalog catalog;
  private final Consumer<Route> routeCheck;
  private final Map<String, QuickGet> quickGets = new ConcurrentHashMap<>();
  private final PostgresDialect dialect = new PostgresDialect(this::explain);

  /** {@code routeCheck} throws for a route that does not lead to these tables. */
  public SchemaTables(Database database, String schema, Consumer<Route> routeCheck) {
    this.database = database;
    this.catalog = new SchemaCatalog(schema);
    this.routeCheck = routeCheck;
  }

  /** Words broken constraints as the API does, for plain SQL. */
  public PostgresDialect dialect() {
    return dialect;
  }

  public ReadSession read(ReadSession.Scope scope) {
    return scope == ReadSession.Scope.ONE_ROW ? new OneRow() : read();
  }

  public TableSession read() {
    return TableSession.open(this, null, TableSession::new);
  }

  public TableTransaction write() {
    return TableSession.open(this, "SERIALIZABLE", TableTransaction::new);
  }

  Database database() {
    return database;
  }

  SchemaCatalog catalog() {
    return catalog;
  }

  void check(Route route) {
    routeCheck.accept(route);
  }

  /**
   * Looks in the committed catalogue. The connection that failed can run nothing before a rollback.
   */
  Optional<ConstraintViolationException> explain(PostgresErrors.Refusal refusal) {
    if (!refusal.schema().equals(catalog.schema())
        || refusal.kind() == ConstraintViolationException.Kind.CHECK) {
      return Optional.empty();
    }
    try (Lease lease = database.leaseApart(PostgresDialect.INSTANCE)) {
      return catalog.explain(lease.sql(), refusal);
    } catch (GranaryException unreachable) {
      return Optional.empty();
    }
  }

  /**
   * A get in one round trip where the table is remembered, and otherwise through a full session.
   */
  private final class OneRow implements ReadSession {
    private @Nullable QuickGet quick;
    private @Nullable TableSession full;

    @Override
    public Optional<Table> table(String name) {
      QuickGet remembered = quickGets.get(name);
      if (remembered != null && remembered.isRecent()) {
        quick = remembered;
        return Optional.of(remembered.definition());
      }
      Optional<Table> table = full().table(name);
      quickGets.remove(name);
      table.map(full()::known).flatMap(QuickGet::of).ifPresent(made -> quickGets.put(name, made));
      return table;
    }

    @Override
    public Optional<Row> get(Route route, Table table, Key key) {
      QuickGet remembered = quick;
      if (remembered == null) {
        return full().get(route, table, key);
      }
      check(route);
      try (Lease lease = database.lease(dialect)) {
        return remembered.get(lease.sql(), key);
      } catch (GranaryException failure) {
        quickGets.remove(table.name());
        throw failure;
      }
    }

    @Override
    public boolean usedRememberedDefinition() {
      return quick != null;
    }

    @Override
    public List<Table> tables() {
      return full().tables();
    }

    @Override
    public Stream<Row> select(Route route, Selection selection) {
      return full().select(route, selection);
    }

    @Override
    public Stream<Row> group(Route route, Grouping grouping) {
      return full().group(route, grouping);
    }

    @Override
    public void close() {
      if (full != null) {
        full.close();
      }
    }

    private TableSession full() {
      if (full == null) {
        full = read();
      }
      return full;
    }
  }
}
