package dev.granary.rpc.internal.library;

import dev.granary.error.ConflictException;
import dev.granary.internal.retry.RetryPolicy;
import dev.granary.rpc.internal.function.FunctionDialect;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.postgres.table.HeldTable;
import dev.granary.sql.internal.postgres.table.KnownTable;
import dev.granary.sql.internal.postgres.table.KnownTables;
import dev.granary.sql.internal.postgres.table.TableCatalog;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.Lease;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Finds the tables of one schema through the functions of {@code library.sql}, which show a role
 * only what it has a right on.
 */
final class FunctionCatalog implements TableCatalog {
  /** A role may write a table without a right on its sequence. */
  private static final String MOVES_SEQUENCE = "_granary.may_move_key_sequence(found.id::oid)";

  /** A pooled connection outlives the login that opened it. */
  private static final String ADMITTED =
      "pg_catalog.has_database_privilege(pg_catalog.current_database(), 'CONNECT') AND (SELECT"
          + " rolcanlogin FROM pg_catalog.pg_roles WHERE rolname = session_user)";

  private final String schema;
  private final KnownTables tables = new KnownTables();

  FunctionCatalog(String schema) {
    this.schema = schema;
  }

  @Override
  public String schema() {
    return schema;
  }

  @Override
  public PostgresDialect dialect(PostgresErrors.Explainer explainer) {
    return new FunctionDialect(explainer);
  }

  @Override
  public List<KnownTable> list(SqlConnection connection) {
    return tables.read(connection, schema, call("list_definitions", schema));
  }

  @Override
  public Optional<KnownTable> find(SqlConnection connection, String name) {
    return tables.read(connection, schema, call("definitions", schema, name)).stream().findFirst();
  }

  @Override
  public Optional<HeldTable> hold(SqlConnection connection, String name) {
    return tables.hold(
        connection, schema, List.of(), call("hold_table", schema, name), MOVES_SEQUENCE);
  }

  /**
   * A function's moment is fixed before it waits for its lock. While nothing has been read, a later
   * moment will do.
   */
  @Override
  public Optional<HeldTable> holdFirst(Lease lease, String name) {
    return RetryPolicy.LOST_RACES.run(
        () -> {
          try {
            return hold(lease.sql(), name);
          } catch (ConflictException changed) {
            lease.restart();
            throw changed;
          }
        });
  }

  @Override
  public void claim(SqlConnection connection) {
    connection.number(
        Sql.of("SELECT 0 FROM _granary.claim_schema(?)").with(ColumnType.TEXT, schema));
  }

  @Override
  public List<String> conditions() {
    return List.of(ADMITTED);
  }

  private static Sql call(String function, String... arguments) {
    Sql sql =
        Sql.of(
            "SELECT * FROM _granary.%s(%s)"
                .formatted(
                    function, String.join(", ", Collections.nCopies(arguments.length, "?"))));
    Stream.of(arguments).forEach(argument -> sql.with(ColumnType.TEXT, argument));
    return sql;
  }
}
