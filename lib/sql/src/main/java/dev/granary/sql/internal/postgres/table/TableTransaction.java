package dev.granary.sql.internal.postgres.table;

import dev.granary.Route;
import dev.granary.error.GranaryException;
import dev.granary.error.UnsupportedException;
import dev.granary.query.Filter;
import dev.granary.schema.Alteration;
import dev.granary.schema.Table;
import dev.granary.spi.Loan;
import dev.granary.spi.WriteSession.OnExisting;
import dev.granary.sql.internal.jdbc.Pipeline;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.KeySequences;
import dev.granary.sql.internal.postgres.server.PostgresWriteSession;
import dev.granary.sql.internal.schema.SchemaPlanner;
import dev.granary.sql.internal.schema.SchemaSteps;
import dev.granary.sql.internal.statement.ScriptStatement;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;

/** A transaction that writes the tables of one schema. */
public class TableTransaction extends TableSession implements PostgresWriteSession {
  private final Inserts inserts;
  private final SchemaSteps steps;
  private boolean rowsWritten;

  /**
   * The tables that were held as each nested part began. To hold again those of a part that is
   * undone would keep others waiting.
   */
  private final Deque<Set<String>> heldOutside = new ArrayDeque<>();

  protected TableTransaction(SchemaTables schema, TransactionMode options) {
    super(schema, options);
    this.inserts = new Inserts(connection);
    this.steps = new PostgresDdl(connection, schema.catalog(), Map.of());
  }

  @Override
  public Key write(Route route, Table table, Row row, OnExisting onExisting) {
    return writing(route, table, held -> inserts.one(held, row, onExisting));
  }

  @Override
  public void writeAll(Route route, Table table, Iterator<Row> rows, OnExisting onExisting) {
    writing(
        route,
        table,
        held -> {
          inserts.all(held, rows, onExisting);
          return held;
        });
  }

  @Override
  public long update(Route route, Table table, Filter filter, Row changes) {
    return writing(route, table, held -> connection.run(update(held, filter, changes)));
  }

  @Override
  public boolean canIncrement(Table table) {
    return true;
  }

  @Override
  public final <T> Optional<T> lend(Class<T> type, Loan loan) {
    // A restart would lose what the borrower has done.
    connection();
    return PostgresWriteSession.super.lend(type, loan);
  }

  @Override
  public void ranForUser(ScriptStatement.Effect effect) {
    rowsWritten = true;
    if (effect == ScriptStatement.Effect.CHANGE_SCHEMA) {
      defining();
      reread();
    }
  }

  static Pipeline<Long> update(HeldTable table, Filter filter, Row changes) {
    return changes.columns().isEmpty()
        ? Pipeline.number(table.statements().count(filter))
        : Pipeline.update(table.statements().update(filter, changes));
  }

  @Override
  public long delete(Route route, Table table, Filter filter) {
    return writing(route, table, held -> connection.update(held.statements().delete(filter)));
  }

  @Override
  public void create(List<Route> routes, List<Table> tables) {
    define(routes, steps -> steps.createTables(tables));
  }

  @Override
  public void alter(Route route, Table table, Alteration alteration) {
    Table before = held(table).definition();
    define(List.of(route), steps -> SchemaPlanner.alter(steps, before, alteration));
  }

  @Override
  public void drop(List<Route> routes, List<Table> tables) {
    tables.forEach(this::held);
    define(routes, steps -> steps.dropTables(tables));
  }

  /** Runs steps of a schema change, with nothing that a subclass does around one. */
  public final void define(List<Route> routes, Consumer<SchemaSteps> change) {
    routes.forEach(schema::check);
    schema.catalog().claim(connection());
    defining();
    change.accept(steps);
    reread();
  }

  @Override
  public void reserveKeys(Table table, long highest) {
    long sequence = held(table).keySequence();
    if (sequence != 0) {
      KeySequences.raise(connection, Long.toString(sequence), highest);
    }
  }

  @Override
  public void checkReferences() {
    if (rowsWritten) {
      connection.executeOnce("SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED");
    }
  }

  /**
   * As {@link #define}, for one new table of which some columns are declared by SQL of their own.
   */
  public final void createAs(Route route, Table table, Map<String, String> declarations) {
    define(
        List.of(route),
        unused ->
            new PostgresDdl(connection, schema.catalog(), declarations)
                .createTables(List.of(table)));
  }

  /** The connection, for statements that write rows. */
  public final SqlConnection writing() {
    rowsWritten = true;
    return connection();
  }

  @Override
  public final Lease lease() {
    return lease;
  }

  /** A restart would lose the savepoint. */
  @Override
  public final void beginNested() {
    Savepoints.begin(connection());
    heldOutside.push(Set.copyOf(held.keySet()));
  }

  @Override
  public final void endNested(boolean keep) {
    Set<String> before = heldOutside.pop();
    if (!keep) {
      held.keySet().retainAll(before);
    }
    PostgresWriteSession.super.endNested(keep);
  }

  @Override
  public final void undone() {
    reread();
  }

  /** Called before each write of a table's rows. */
  protected void beforeWrite(Table table) {}

  private void defining() {
    if (!hasDefined) {
      hasDefined = true;
      lease.afterCommit(schema::forgetAll);
    }
  }

  /** What to throw for a write that the server says it cannot make. */
  protected GranaryException explain(Table table, UnsupportedException refusal) {
    return refusal;
  }

  private <T> T writing(Route route, Table table, Function<HeldTable, T> write) {
    rowsWritten = true;
    HeldTable found = held(route, table);
    beforeWrite(found.definition());
    try {
      return write.apply(found);
    } catch (UnsupportedException refusal) {
      throw explain(table, refusal);
    }
  }

  /** Keeps the tables held, since the errors of a later commit are worded from them. */
  private void reread() {
    List<String> names = List.copyOf(held.keySet());
    held.clear();
    names.forEach(this::table);
  }
}
