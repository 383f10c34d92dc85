package dev.granary.rpc.internal.library;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Streams;
import dev.granary.Route;
import dev.granary.error.ConstraintViolationException;
import dev.granary.query.Filter;
import dev.granary.rpc.internal.function.Cells;
import dev.granary.rpc.internal.function.LibraryFunctions;
import dev.granary.rpc.internal.function.Nodes;
import dev.granary.rpc.internal.function.UserDatabase;
import dev.granary.schema.Alteration;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.spi.WriteSession;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.sql.internal.jdbc.Batches;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.postgres.table.BulkWrite;
import dev.granary.sql.internal.postgres.table.SchemaWriter;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.List;

/** A serializable transaction. */
final class FunctionTransaction extends FunctionSession implements WriteSession {
  private static final int BATCH_ROWS = 5_000;

  private final SchemaWriter writer;
  private boolean rowsWritten;

  FunctionTransaction(UserDatabase database, String schema, HeldTables parsed) {
    super(database, schema, parsed, "SERIALIZABLE", null);
    this.writer = new SchemaWriter(new FunctionDdl(loan.sql(), schema, parsed));
  }

  @Override
  public Key write(Route route, Table table, Row row, OnExisting onExisting) {
    try {
      if (row.hasValues(table.keyColumns())) {
        together(route, table, List.of(row), onExisting);
        return table.keyOf(row);
      }
      JsonNode made =
          Nodes.parse(
              functions.writeNewRow(
                  writable(route, table),
                  Cells.names(row.columns()).toString(),
                  Cells.values(table, row).toString()));
      return Key.of(
          Streams.mapWithIndex(
                  table.keyColumns().stream(),
                  (column, index) ->
                      table
                          .column(requireNonNull(column))
                          .type()
                          .parse(made.get((int) index).asText()))
              .toArray());
    } catch (ConstraintViolationException violation) {
      throw Violations.withValues(violation, row);
    }
  }

  @Override
  public void writeAll(Route route, Table table, Iterator<Row> rows, OnExisting onExisting) {
    writable(route, table);
    Batches.forEach(
        rows,
        shape -> BATCH_ROWS,
        BulkWrite.sink(
            loan.sql(),
            batch -> together(route, table, batch, onExisting),
            row -> write(route, table, row, onExisting)));
  }

  @Override
  public long update(Route route, Table table, Filter filter, Row changes) {
    return functions.updateRows(
        writable(route, table),
        Cells.filter(table, filter).toString(),
        Cells.changes(table, changes).toString());
  }

  @Override
  public long delete(Route route, Table table, Filter filter) {
    return functions.deleteRows(writable(route, table), Cells.filter(table, filter).toString());
  }

  @Override
  public void create(List<Route> routes, List<Table> tables) {
    define(routes, () -> writer.create(tables));
  }

  @Override
  public void alter(Route route, Table table, Alteration alteration) {
    HeldTables.Held before = hold(table.name());
    define(List.of(route), () -> writer.alter(before.relation(), alteration));
  }

  @Override
  public void drop(List<Route> routes, List<Table> tables) {
    tables.forEach(table -> hold(table.name()));
    define(routes, () -> writer.drop(tables));
  }

  @Override
  public void reserveKeys(Table table, long highest) {
    functions.reserveKeys(hold(table.name()).oid(), highest);
  }

  @Override
  public void checkReferences() {
    if (rowsWritten) {
      connection().executeOnce("SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED");
    }
  }

  @Override
  public void beginNested() {
    Savepoints.begin(connection());
  }

  @Override
  public void endNested(boolean keep) {
    Savepoints.end(connection(), keep);
    if (!keep) {
      reread();
    }
  }

  @Override
  public void commit() {
    loan.lease().commit();
  }

  private void together(Route route, Table table, List<Row> batch, OnExisting onExisting) {
    boolean updating =
        onExisting == OnExisting.UPDATE && batch.get(0).hasValues(table.keyColumns());
    // One statement cannot update a row twice.
    for (List<Row> run : updating ? Batches.distinctRuns(table, batch) : List.of(batch)) {
      functions.writeRows(
          writable(route, table),
          Cells.names(run.get(0).columns()).toString(),
          Cells.rows(table, run.iterator()),
          updating);
    }
  }

  private long writable(Route route, Table table) {
    rowsWritten = true;
    return oid(route, table);
  }

  private void define(List<Route> routes, Runnable change) {
    routes.forEach(Routes::checkTables);
    LibraryFunctions.MAPPERS.on(connection()).claimSchema(schema);
    change.run();
    reread();
  }

  private void reread() {
    List<String> names = List.copyOf(held.keySet());
    held.clear();
    names.forEach(this::table);
  }
}
