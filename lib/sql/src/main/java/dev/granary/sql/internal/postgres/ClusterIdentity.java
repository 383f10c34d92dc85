package dev.granary.sql.internal.postgres;

import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;

/** Reads the number that tells one PostgreSQL cluster from another. Physical copies share it. */
public final class ClusterIdentity {
  private ClusterIdentity() {}

  /** The number followed by a separator, or an empty text if the host keeps it from this role. */
  public static String prefix(SqlConnection connection, char separator) {
    Sql allowed =
        Sql.of(
            "SELECT pg_catalog.has_function_privilege('pg_catalog.pg_control_system()',"
                + " 'EXECUTE')::int");
    Sql number = Sql.of("SELECT system_identifier FROM pg_catalog.pg_control_system()");
    return connection.number(allowed) == 0
        ? ""
        : Long.toString(connection.number(number)) + separator;
  }
}
