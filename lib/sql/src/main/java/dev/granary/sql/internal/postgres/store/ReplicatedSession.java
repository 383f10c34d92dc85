package dev.granary.sql.internal.postgres.store;

import dev.granary.Route;
import dev.granary.error.GranaryException;
import dev.granary.internal.query.DerivedRead;
import dev.granary.internal.query.Deriving;
import dev.granary.schema.Table;
import dev.granary.spi.Grouping;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Selection;
import dev.granary.sql.internal.postgres.server.Replicas;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Starts on the primary, and moves to a replica if its first read of rows is routed there. After
 * that it stays, as it must see one moment.
 */
final class ReplicatedSession implements ReadSession, Deriving {
  private final ReplicatedBackend backend;
  private ReadSession session;
  private boolean settled;
  private Optional<Route> onReplica = Optional.empty();
  private String whyPrimary = "The other reads of this moment are made on the primary.";

  ReplicatedSession(ReplicatedBackend backend, ReadSession primary) {
    this.backend = backend;
    this.session = primary;
  }

  @Override
  public List<Table> tables() {
    return settled().tables();
  }

  @Override
  public Optional<Table> table(String name) {
    return session.table(name);
  }

  @Override
  public List<Table> views() {
    return settled().views();
  }

  @Override
  public Optional<Table> view(String name) {
    return settled().view(name);
  }

  @Override
  public Optional<Row> get(Route route, Table table, Key key) {
    return read(route, table, there -> there.get(backend.own(route), table, key));
  }

  @Override
  public Stream<Row> select(Route route, Selection selection) {
    return read(route, selection.table(), there -> there.select(backend.own(route), selection));
  }

  @Override
  public Stream<Row> group(Route route, Grouping grouping) {
    return read(route, grouping.table(), there -> there.group(backend.own(route), grouping));
  }

  @Override
  public Optional<Stream<Row>> read(Route route, DerivedRead read) {
    return read(
        route, read.table().stored(), there -> Deriving.of(there).read(backend.own(route), read));
  }

  @Override
  public Route explain(Route route, DerivedRead.Rows read) {
    Route own = Deriving.of(session).explain(backend.own(route), read);
    return Replicas.isTarget(route)
        ? new Route(route.target(), route.reason(), route.current(), own.statement(), own.plan())
        : own;
  }

  @Override
  public Stream<Row> export(Route route, Selection selection) {
    return settled().export(backend.own(route), selection);
  }

  @Override
  public List<String> sqlObjects() {
    return settled().sqlObjects();
  }

  @Override
  public Optional<Sides> differences(
      ReadSession earlier, Route earlierRoute, Route route, Selection selection) {
    return settled().differences(earlier, earlierRoute, backend.own(route), selection);
  }

  @Override
  public long highestKey(Table table) {
    return settled().highestKey(table);
  }

  @Override
  public Optional<String> contentId(Table table) {
    return settled().contentId(table);
  }

  @Override
  public Route answered(Route asked) {
    return onReplica.orElseGet(
        () ->
            Replicas.isTarget(asked)
                ? Route.to(backend.target(), whyPrimary)
                : session.answered(asked));
  }

  @Override
  public void close() {
    session.close();
  }

  private ReadSession settled() {
    settled = true;
    return session;
  }

  private <T> T read(Route route, Table table, Function<ReadSession, T> call) {
    Optional<TransactionMode> mode = settled ? Optional.empty() : ReplicaRouter.mode(route);
    ReadSession primary = settled();
    if (mode.isEmpty()) {
      return call.apply(primary);
    }
    ReadSession spare = null;
    try {
      ReadSession replica = backend.backend().read(mode.get());
      spare = replica;
      if (replica.table(table.name()).equals(Optional.of(table))) {
        T result = call.apply(replica);
        session = replica;
        onReplica = Optional.of(route);
        spare = primary;
        return result;
      }
      whyPrimary = "The replica has an earlier definition of the table.";
    } catch (GranaryException failure) {
      whyPrimary = String.valueOf(failure.getMessage());
    } finally {
      if (spare != null) {
        spare.close();
      }
    }
    return call.apply(primary);
  }
}
