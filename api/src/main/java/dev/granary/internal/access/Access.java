package dev.granary.internal.access;

import dev.granary.Operation;
import dev.granary.Route;
import dev.granary.Router;
import dev.granary.internal.check.Definitions;
import dev.granary.query.Query;
import dev.granary.schema.Table;
import dev.granary.spi.ReadSession;
import dev.granary.value.Row;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A session with what the router must know about it.
 *
 * @param shared present if the session serves several calls, and so outlives this one
 */
record Access(
    ReadSession session,
    Router router,
    boolean inTransaction,
    Optional<String> snapshot,
    @Nullable OpenStreams shared)
    implements AutoCloseable {

  Table table(String name) {
    Optional<Table> table = session.table(name);
    if (table.isEmpty()) {
      throw Definitions.noSuchTable(name, session.tables().stream().map(Table::name).toList());
    }
    return table.get();
  }

  Route route(Operation.Kind kind, Table table) {
    return router.route(new Operation(kind, table, Optional.empty(), inTransaction, snapshot));
  }

  Route route(Operation.Kind kind, Table table, Query query) {
    return router.route(new Operation(kind, table, Optional.of(query), inTransaction, snapshot));
  }

  /** Ties a stream, which reads these tables and is going out to the caller, to the session. */
  Stream<Row> handOut(Set<String> tables, Stream<Row> rows) {
    return shared == null ? rows : shared.track(tables, rows);
  }

  @Override
  public void close() {
    if (shared == null) {
      session.close();
    }
  }
}
