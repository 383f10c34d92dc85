package dev.granary.sql.internal.postgres.table;

import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.KeyLookup;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.postgresql.jdbc.PgResultSet;

/**
 * A get by key that needs no look at the catalogue, since it fails if the table has changed. It
 * selects every column and compares their names and types with those that it was made for. It
 * groups by the key, which PostgreSQL allows only while that is the primary key.
 */
final class QuickGet {
  /** What the statement cannot see, such as a description, reaches the router this much later. */
  private static final long TRUSTED_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final Table definition;
  private final String sql;
  private final KeyLookup lookup;
  private final String[] names;
  private final int[] types;
  private final long made = System.nanoTime();

  private QuickGet(KnownTable table) {
    this.definition = table.definition;
    this.sql =
        table.statements.getEveryColumn()
            + " GROUP BY "
            + table.statements.cells(definition.keyColumns());
    this.lookup = table.lookup;
    this.names =
        table.relation.columns().stream().map(Relation.Attribute::name).toArray(String[]::new);
    this.types = table.typeOids;
  }

  static Optional<QuickGet> of(KnownTable table) {
    return table.hasImmediateKey() ? Optional.of(new QuickGet(table)) : Optional.empty();
  }

  Table definition() {
    return definition;
  }

  boolean isRecent() {
    return System.nanoTime() - made < TRUSTED_NANOS;
  }

  Optional<Row> get(SqlConnection connection, Key key) {
    return lookup.get(connection, sql, key, this::checkColumns);
  }

  private void checkColumns(ResultSet result) throws SQLException {
    PgResultSet own = result.unwrap(PgResultSet.class);
    ResultSetMetaData columns = own.getMetaData();
    boolean same = columns.getColumnCount() == names.length;
    for (int index = 0; same && index < names.length; index++) {
      int type = own.getColumnOID(index + 1);
      same =
          columns.getColumnLabel(index + 1).equals(names[index])
              && (type == types[index] || types[index] == 0);
    }
    if (!same) {
      throw TableSession.changed(definition.name());
    }
  }
}
