package dev.granary.sql.internal.postgres.table;

import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.error.UnsupportedException;
import dev.granary.sql.internal.postgres.Assertions;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.server.PipelinedCalls;
import dev.granary.sql.internal.postgres.server.PostgresLease;
import dev.granary.sql.internal.session.TableSource;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.Statements;
import dev.granary.sql.internal.transaction.TransactionMode;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.postgresql.jdbc.PgResultSet;

/** A table as a session last found it, for calls that have none. Thread-safe. */
final class RememberedTable implements PipelinedCalls.Guarded {
  /** What a get cannot see by itself, such as a description, reaches the router this much later. */
  private static final long TRUSTED_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final SchemaTables schema;
  private final HeldTable held;
  private final Sql guard;
  private final PostgresDialect dialect;

  /** Absent if every get needs the guard. */
  private final @Nullable String selfCheckingGet;

  private volatile long confirmed = System.nanoTime() - TRUSTED_NANOS;

  /** A statement outside a transaction would then lack the store's settings. */
  private volatile boolean sharesSessions;

  RememberedTable(SchemaTables schema, HeldTable held, boolean guardsEveryGet) {
    KnownTable table = held.known();
    Statements statements = held.statements();
    this.schema = schema;
    this.held = held;
    Sql same =
        Sql.of(
            CatalogQueries.fingerprint(Sql.literal(table.qualified) + "::regclass::oid")
                + " = "
                + held.fingerprint()
                + "::bigint");
    schema.catalog().conditions().forEach(condition -> same.append(" AND " + condition));
    this.guard = Assertions.that(same);
    this.dialect = schema.catalog().dialect(refusal -> schema.explain(table, refusal));
    this.selfCheckingGet =
        guardsEveryGet || !table.hasImmediateKey()
            ? null
            : statements.getEveryColumn()
                + " GROUP BY "
                + statements.cells(table.definition().keyColumns());
  }

  HeldTable held() {
    return held;
  }

  @Override
  public TableSource source() {
    return held.known().source;
  }

  @Override
  public Sql guard() {
    return guard;
  }

  @Override
  public PostgresLease lease(TransactionMode mode) {
    return schema.connections().lease(dialect, mode);
  }

  @Override
  public void guarded(boolean passed) {
    if (passed) {
      confirmed = System.nanoTime();
    } else {
      schema.forget(this);
    }
  }

  /**
   * A get soon after the guard has passed, by a statement that fails if the table has changed in a
   * way that matters to it. It selects every column, whose names and types are compared. It groups
   * by the key, which PostgreSQL allows only while that is the primary key.
   */
  Optional<List<Row>> getWithoutGuard(Key key, TransactionMode mode) {
    if (selfCheckingGet == null
        || sharesSessions
        || System.nanoTime() - confirmed >= TRUSTED_NANOS) {
      return Optional.empty();
    }
    try (PostgresLease lease = lease(mode)) {
      if (lease.isShared()) {
        sharesSessions = true;
        return Optional.empty();
      }
      lease.supervise(mode);
      Optional<Row> row =
          source().lookup().get(lease.sql(), selfCheckingGet, key, this::checkColumns);
      return Optional.of(row.isPresent() ? List.of(row.get()) : List.of());
    } catch (BadInputException
        | UnsupportedException
        | PermissionDeniedException
        | CorruptException perhapsChanged) {
      guarded(false);
      return Optional.empty();
    }
  }

  private void checkColumns(ResultSet result) throws SQLException {
    PgResultSet own = result.unwrap(PgResultSet.class);
    ResultSetMetaData columns = own.getMetaData();
    List<Relation.Attribute> expected = held.known().relation.columns();
    int[] types = held.known().typeOids;
    boolean same = columns.getColumnCount() == types.length;
    for (int index = 0; same && index < types.length; index++) {
      same =
          columns.getColumnLabel(index + 1).equals(expected.get(index).name())
              && (types[index] == 0 || own.getColumnOID(index + 1) == types[index]);
    }
    if (!same) {
      throw new BadInputException("The table has other columns now.");
    }
  }
}
