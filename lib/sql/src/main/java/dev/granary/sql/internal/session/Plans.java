package dev.granary.sql.internal.session;

import static java.util.stream.Collectors.joining;

import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Row;
import java.util.List;

/** Asks an engine how it would run a statement. */
final class Plans {
  /** The last column of SQLite's answer has its words. */
  private static final int SQLITE_COLUMNS = 4;

  private Plans() {}

  static String of(SqlConnection connection, Sql statement) {
    if (connection.dialect().isServer()) {
      return lines(connection.texts(Sql.of("EXPLAIN ").append(statement), 1));
    }
    // SQLite's EXPLAIN notices no change of the schema, so a read comes first, and no prepared
    // statement is used again.
    connection.number(Sql.of("SELECT count(*) FROM main.sqlite_master WHERE rowid = 1"));
    return lines(
        connection.texts(
            Sql.of("EXPLAIN QUERY PLAN /* " + System.nanoTime() + " */ ").append(statement),
            SQLITE_COLUMNS));
  }

  private static String lines(List<Row> rows) {
    return rows.stream()
        .map(row -> String.valueOf(row.get(row.columns().size() - 1)))
        .collect(joining("\n"));
  }
}
