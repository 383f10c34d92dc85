package dev.granary.sql.internal.postgres.store;

import dev.granary.Route;
import dev.granary.TransactionOptions;
import dev.granary.error.GranaryException;
import dev.granary.query.Filter;
import dev.granary.schema.Table;
import dev.granary.spi.AutoCommit;
import dev.granary.spi.Backend;
import dev.granary.spi.Grouping;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Selection;
import dev.granary.spi.SnapshotKeeper;
import dev.granary.spi.WriteSession;
import dev.granary.sql.internal.postgres.server.Replicas;
import dev.granary.sql.internal.session.SqlBackend;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * A backend whose reads follow routes to a replica. Whatever a replica fails at, the primary does.
 */
record ReplicatedBackend(Backend primary, SqlBackend backend, String target) implements Backend {
  @Override
  public ReadSession read(ReadSession.Scope scope) {
    return new ReplicatedSession(this, primary.read(scope));
  }

  @Override
  public WriteSession write() {
    return primary.write();
  }

  @Override
  public WriteSession writeSchema() {
    return primary.writeSchema();
  }

  @Override
  public Backend with(TransactionOptions options) {
    return new ReplicatedBackend(primary.with(options), backend, target);
  }

  @Override
  public AutoCommit autoCommit() {
    return new Calls(primary.autoCommit());
  }

  @Override
  public SnapshotKeeper snapshots() {
    return primary.snapshots();
  }

  @Override
  public void close() {
    primary.close();
  }

  /** A route as the backend knows it. */
  Route own(Route route) {
    return Replicas.isTarget(route) ? Route.to(target, route.reason()) : route;
  }

  private final class Calls implements AutoCommit {
    private final AutoCommit calls;

    Calls(AutoCommit calls) {
      this.calls = calls;
    }

    @Override
    public Optional<Table> definition(String table) {
      return calls.definition(table);
    }

    @Override
    public Optional<List<Row>> get(Route route, Table table, Key key) {
      return read(route, there -> there.get(own(route), table, key));
    }

    @Override
    public Optional<List<Row>> select(Route route, Selection selection) {
      return read(route, there -> there.select(own(route), selection));
    }

    @Override
    public Optional<List<Row>> group(Route route, Grouping grouping) {
      return read(route, there -> there.group(own(route), grouping));
    }

    @Override
    public Optional<Key> write(
        Route route, Table table, Row row, WriteSession.OnExisting onExisting) {
      return calls.write(route, table, row, onExisting);
    }

    @Override
    public Optional<Long> update(Route route, Table table, Filter filter, Row changes) {
      return calls.update(route, table, filter, changes);
    }

    @Override
    public Optional<Long> delete(Route route, Table table, Filter filter) {
      return calls.delete(route, table, filter);
    }

    /**
     * After a replica's failure a session takes the call, as only that can say where it was
     * answered.
     */
    private Optional<List<Row>> read(Route route, Function<AutoCommit, Optional<List<Row>>> call) {
      Optional<TransactionMode> mode = ReplicaRouter.mode(route);
      if (mode.isEmpty()) {
        return call.apply(calls);
      }
      try {
        return call.apply(backend.autoCommit(mode.get()));
      } catch (GranaryException failure) {
        return Optional.empty();
      }
    }
  }

  @Override
  public Set<Feature> features() {
    return backend.features();
  }
}
