package dev.granary.sql.internal.postgres.table;

import dev.granary.Route;
import dev.granary.query.Filter;
import dev.granary.schema.Alteration;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.spi.WriteSession;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.KeySequences;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.Statements;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A serializable transaction. */
public final class TableTransaction extends TableSession implements WriteSession {
  private final Inserts inserts;
  private final SchemaWriter writer;
  private boolean rowsWritten;

  TableTransaction(SchemaTables schema, @Nullable String isolation) {
    super(schema, isolation);
    this.inserts = new Inserts(connection);
    this.writer = new SchemaWriter(new SqlDdl(connection, schema.catalog()));
  }

  @Override
  public Key write(Route route, Table table, Row row, OnExisting onExisting) {
    return inserts.one(writable(route, table), row, onExisting);
  }

  @Override
  public void writeAll(Route route, Table table, Iterator<Row> rows, OnExisting onExisting) {
    inserts.all(writable(route, table), rows, onExisting);
  }

  @Override
  public long update(Route route, Table table, Filter filter, Row changes) {
    Statements statements = writable(route, table).statements;
    return changes.columns().isEmpty()
        ? connection.number(statements.count(filter))
        : connection.update(statements.update(filter, changes));
  }

  @Override
  public long delete(Route route, Table table, Filter filter) {
    return connection.update(writable(route, table).statements.delete(filter));
  }

  @Override
  public void create(List<Route> routes, List<Table> tables) {
    define(routes, () -> writer.create(tables));
  }

  @Override
  public void alter(Route route, Table table, Alteration alteration) {
    KnownTable known = known(table);
    define(List.of(route), () -> writer.alter(known.relation, alteration));
  }

  @Override
  public void drop(List<Route> routes, List<Table> tables) {
    tables.forEach(this::known);
    define(routes, () -> writer.drop(tables));
  }

  @Override
  public void reserveKeys(Table table, long highest) {
    long sequence = known(table).keySequence();
    if (sequence != 0) {
      KeySequences.raise(connection, Long.toString(sequence), highest);
    }
  }

  @Override
  public void checkReferences() {
    if (rowsWritten) {
      connection.execute("SET CONSTRAINTS ALL IMMEDIATE");
      connection.execute("SET CONSTRAINTS ALL DEFERRED");
    }
  }

  /** Runs statements that fix no moment, such as SET LOCAL and LOCK. */
  public void prepare(String statements) {
    prepared.add(statements);
    connection.executeOnce(statements);
  }

  /** The connection, for statements that write rows. */
  public SqlConnection writing() {
    rowsWritten = true;
    return connection();
  }

  @Override
  public void beginNested() {
    Savepoints.begin(connection());
  }

  @Override
  public void endNested(boolean keep) {
    Savepoints.end(connection, keep);
    if (!keep) {
      // The rollback gave up the part's locks, and undid its definitions.
      reread();
    }
  }

  @Override
  public void commit() {
    lease.commit();
  }

  private KnownTable writable(Route route, Table table) {
    rowsWritten = true;
    return known(route, table);
  }

  /**
   * The API checked the change against the definitions of this transaction's moment. Writing one
   * row makes PostgreSQL refuse it if another such change has committed since.
   */
  private void define(List<Route> routes, Runnable change) {
    routes.forEach(schema::check);
    connection()
        .update(
            Sql.of("INSERT INTO " + Database.OWN_SCHEMA + ".schema_change VALUES (")
                .value(ColumnType.TEXT, schema.catalog().schema())
                .append(") ON CONFLICT (schema) DO UPDATE SET schema = excluded.schema"));
    change.run();
    reread();
  }

  /** Keeps the tables known, since the errors of a later commit are worded from them. */
  private void reread() {
    List<String> names = List.copyOf(held.keySet());
    held.clear();
    names.forEach(this::table);
  }
}
