package dev.granary.internal.access;

import dev.granary.Operation;
import dev.granary.Route;
import dev.granary.Router;
import dev.granary.error.GranaryException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.Names;
import dev.granary.internal.check.Definitions;
import dev.granary.internal.query.DerivedRead;
import dev.granary.internal.query.Deriving;
import dev.granary.internal.scan.RowSpool;
import dev.granary.query.Filter;
import dev.granary.query.Lock;
import dev.granary.query.Query;
import dev.granary.schema.Table;
import dev.granary.spi.AutoCommit;
import dev.granary.spi.Grouping;
import dev.granary.spi.ReadSession;
import dev.granary.spi.Selection;
import dev.granary.spi.WriteSession;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** What one call reads and writes through: the backend's session, and the router. */
abstract class Access implements AutoCloseable {
  private final Router router;
  private final boolean inTransaction;
  private final Optional<String> snapshot;

  Access(Router router, boolean inTransaction, Optional<String> snapshot) {
    this.router = router;
    this.inTransaction = inTransaction;
    this.snapshot = snapshot;
  }

  abstract ReadSession session();

  /** The session of a call that writes. */
  final WriteSession writer() {
    return (WriteSession) session();
  }

  final boolean inTransaction() {
    return inTransaction;
  }

  /** A table that can be changed, or read by key. */
  Table table(String name) {
    return find(name)
        .orElseThrow(
            () ->
                view(name).isPresent()
                    ? new UnsupportedException(
                        Names.quote(name)
                            + " is a view, so it can be queried but not changed or read by key.")
                    : missing(name));
  }

  /** A table or a view. */
  final Table readable(String name) {
    return find(name).or(() -> view(name)).orElseThrow(() -> missing(name));
  }

  Optional<Table> find(String name) {
    return session().table(name);
  }

  final List<Table> views() {
    return snapshot.isPresent() ? List.of() : session().views();
  }

  private Optional<Table> view(String name) {
    return snapshot.isPresent() ? Optional.empty() : session().view(name);
  }

  private GranaryException missing(String name) {
    return Definitions.noSuchTable(name, session().tables().stream().map(Table::name).toList());
  }

  final Route route(Operation.Kind kind, Table table) {
    return router.route(new Operation(kind, table, Optional.empty(), inTransaction, snapshot));
  }

  final Route route(Operation.Kind kind, Table table, Query query) {
    return router.route(new Operation(kind, table, Optional.of(query), inTransaction, snapshot));
  }

  final Optional<Row> get(Route route, Table table, Key key) {
    Optional<List<Row>> found = offer(direct -> direct.get(route, table, key));
    return found.isPresent() ? found.get().stream().findFirst() : session().get(route, table, key);
  }

  /** The whole result. */
  final List<Row> select(Route route, Selection selection) {
    return offer(direct -> direct.select(route, selection))
        .orElseGet(
            () -> {
              try (Stream<Row> rows = session().select(route, selection)) {
                return rows.toList();
              }
            });
  }

  final Stream<Row> group(Route route, Grouping grouping) {
    return offer(direct -> direct.group(route, grouping))
        .map(List::stream)
        .orElseGet(() -> session().group(route, grouping));
  }

  /** The whole result. */
  final List<Row> select(Route route, DerivedRead.Rows read) {
    if (read.isPlain()) {
      return select(route, read.selection());
    }
    try (Stream<Row> rows = derive(route, read)) {
      return rows.toList();
    }
  }

  final Stream<Row> group(Route route, DerivedRead.Groups read) {
    return read.table().terms().isEmpty() ? group(route, read.grouping()) : derive(route, read);
  }

  /** Rows as they are consumed. If they are locked, all are before the first comes. */
  final Stream<Row> stream(Route route, DerivedRead.Rows read) {
    Optional<Lock> lock = read.lock();
    if (lock.isEmpty()) {
      return read.isPlain() ? session().select(route, read.selection()) : derive(route, read);
    }
    WriteSession writer = writer();
    try (Stream<Row> locked =
        read.isPlain() ? writer.lock(route, read.selection(), lock.get()) : derive(route, read)) {
      return RowSpool.copyOf(locked.iterator());
    }
  }

  /** A call without a session confirms the definition of one table alone. */
  private Stream<Row> derive(Route route, DerivedRead read) {
    Optional<Stream<Row>> direct =
        read.table().steps().isEmpty()
            ? offer(calls -> Deriving.of(calls).read(route, read))
            : Optional.empty();
    return direct
        .or(() -> Deriving.of(session()).read(route, read))
        .orElseGet(() -> Evaluation.read(this, route, read));
  }

  final Key write(Route route, Table table, Row row, OnExisting onExisting) {
    return offer(direct -> direct.write(route, table, row, onExisting))
        .orElseGet(() -> writer().write(route, table, row, onExisting));
  }

  final long update(Route route, Table table, Filter filter, Row changes) {
    return offer(direct -> direct.update(route, table, filter, changes))
        .orElseGet(() -> Increments.update(writer(), route, table, filter, changes));
  }

  final long delete(Route route, Table table, Filter filter) {
    return offer(direct -> direct.delete(route, table, filter))
        .orElseGet(() -> writer().delete(route, table, filter));
  }

  /** Called before a write of one row; see {@link RowTurns}. */
  void takeTurn(Table table, Key key) {}

  /** Lets the backend answer without a session, if the call allows that. */
  <T> Optional<T> offer(Function<AutoCommit, Optional<T>> call) {
    return Optional.empty();
  }

  /** See {@link ReadSession#answered}. */
  Route answered(Route asked) {
    return session().answered(asked);
  }

  /** See {@link ReadSession#usedRememberedDefinition}. */
  boolean usedRememberedDefinition() {
    return session().usedRememberedDefinition();
  }

  /** Ties a stream, which reads these tables and is going out to the caller, to the session. */
  Stream<Row> handOut(Set<String> tables, Stream<Row> rows) {
    return rows;
  }

  @Override
  public abstract void close();
}
