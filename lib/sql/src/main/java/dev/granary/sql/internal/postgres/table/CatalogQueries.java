package dev.granary.sql.internal.postgres.table;

import dev.granary.sql.internal.jdbc.Pipeline;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.SqlFiles;
import dev.granary.value.Row;
import java.util.List;
import org.postgresql.PGStatement;

/** Queries of the catalogue, for sessions and for functions that are installed in a database. */
public final class CatalogQueries {
  /** Takes a schema's name. More conditions on the table {@code c} can follow it. */
  public static final String RELATIONS =
      SqlFiles.read(CatalogQueries.class, "relations.sql") + " AND c.relkind IN ('r', 'p')";

  /** As {@link #RELATIONS}, for the views that the role may read. */
  static final String VIEWS =
      SqlFiles.read(CatalogQueries.class, "relations.sql")
          + " AND c.relkind IN ('v', 'm') AND pg_catalog.has_table_privilege(c.oid, 'SELECT')";

  /** Takes a table's oid and its qualified name. */
  public static final String CHANGED_SINCE =
      SqlFiles.read(CatalogQueries.class, "changed-since.sql");

  /** Takes a schema's name. */
  static final String SQL_OBJECTS = SqlFiles.read(CatalogQueries.class, "sql-objects.sql");

  private static final String FINGERPRINT =
      SqlFiles.read(CatalogQueries.class, "fingerprint.sql").replaceAll("--.*\n", "");

  private CatalogQueries() {}

  /**
   * An expression that changes with the definition of the table that has an oid, itself an
   * expression.
   */
  static String fingerprint(String oid) {
    return "(" + FINGERPRINT.replace("{table}", oid) + ")";
  }

  /**
   * Reads the rows of a query of the catalogue, in a transaction. Planning one takes many times as
   * long as running it, and no parameter changes the plan, so a connection plans it once.
   */
  public static Pipeline<List<Row>> rows(Sql query, RowReader reader) {
    return Pipeline.rows(query.typed(), reader)
        .after(List.of(Sql.of("SET LOCAL plan_cache_mode = force_generic_plan")))
        .then(List.of(Sql.of("SET LOCAL plan_cache_mode TO DEFAULT")))
        .with(
            statement -> {
              PGStatement own = statement.unwrap(PGStatement.class);
              // Behind a pooler nothing is prepared.
              own.setPrepareThreshold(Math.min(1, Math.abs(own.getPrepareThreshold())));
            });
  }
}
