package dev.granary.sql.internal.postgres.table;

import static dev.granary.sql.internal.postgres.table.CatalogQueries.CHANGED_SINCE;
import static dev.granary.sql.internal.postgres.table.CatalogQueries.RELATIONS;

import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.Pipeline;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.postgres.server.Database;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.Lease;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Finds the tables of one schema in PostgreSQL's own catalogue. */
public final class SchemaCatalog implements TableCatalog {
  private static final String ALL = RELATIONS + " AND NOT c.relispartition";
  private static final String NO_SUCH_TABLE = "42P01";

  /** States of a LOCK on what is absent or no table. */
  private static final Set<String> NOT_A_TABLE = Set.of(NO_SUCH_TABLE, "3F000", "42809");

  private final String schema;
  private final KnownTables tables = new KnownTables();

  public SchemaCatalog(String schema) {
    this.schema = schema;
  }

  @Override
  public String schema() {
    return schema;
  }

  @Override
  public List<KnownTable> list(SqlConnection connection) {
    return tables.read(connection, schema, Sql.of(ALL).with(ColumnType.TEXT, schema));
  }

  @Override
  public Optional<KnownTable> find(SqlConnection connection, String name) {
    return tables.read(connection, schema, named(RELATIONS, name)).stream().findFirst();
  }

  @Override
  public Optional<HeldTable> hold(SqlConnection connection, String name) {
    Optional<HeldTable> table =
        tables.hold(connection, schema, List.of(), named(ALL, name), "true");
    try {
      if (table.isPresent() && lockAndCompare(connection, table.get().known()) > 0) {
        throw TableSession.changed(name);
      }
    } catch (BadInputException dropped) {
      throw NOT_A_TABLE.contains(PostgresErrors.state(dropped))
          ? TableSession.changed(name)
          : dropped;
    }
    return table;
  }

  /** A lock takes no snapshot, so the first table of a session is never found changed. */
  @Override
  public Optional<HeldTable> holdFirst(Lease lease, String name) {
    Sql lock = Sql.of(KnownTable.lock(Sql.quote(schema) + "." + Sql.quote(name)));
    try {
      return tables.hold(lease.sql(), schema, List.of(lock), named(ALL, name), "true");
    } catch (GranaryException failure) {
      if (!NOT_A_TABLE.contains(PostgresErrors.state(failure))) {
        throw failure;
      }
      lease.restart();
      return hold(lease.sql(), name);
    }
  }

  /** Writing one row makes PostgreSQL refuse the later of two serializable transactions. */
  @Override
  public void claim(SqlConnection connection) {
    connection.update(
        Sql.of("INSERT INTO " + Database.OWN_SCHEMA + ".schema_change VALUES (")
            .value(ColumnType.TEXT, schema)
            .append(") ON CONFLICT (schema) DO UPDATE SET schema = excluded.schema"));
  }

  private static long lockAndCompare(SqlConnection connection, KnownTable table) {
    return connection.run(
        Pipeline.number(
                Sql.of(CHANGED_SINCE)
                    .with(ColumnType.LONG, table.oid)
                    .with(ColumnType.TEXT, table.qualified))
            .after(List.of(Sql.of(table.lock()))));
  }

  private Sql named(String query, String name) {
    return Sql.of(query)
        .with(ColumnType.TEXT, schema)
        .append(" AND c.relname = ?::name", ColumnType.TEXT, name);
  }
}
