package dev.granary.split.internal.integrity;

import dev.granary.split.internal.catalog.CatalogMapper;
import dev.granary.split.internal.catalog.CatalogMapper.Entry;
import dev.granary.split.internal.catalog.Schema;
import dev.granary.split.internal.catalog.StoredTable;
import dev.granary.split.internal.catalog.StoredTable.CrossReference;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The temporary triggers, tables and views that hold the rules which cross files. Only temporary
 * ones may name two files, so each connection that writes has its own.
 *
 * <p>The version of the schema that they were made for is kept in the temporary database, where a
 * rollback takes it back together with them.
 */
public final class Guards {
  private final SqlConnection connection;
  private final boolean views;

  private Guards(SqlConnection connection, boolean views) {
    this.connection = connection;
    this.views = views;
  }

  /** Returns the guards of a connection whose statements name each table's file. */
  public static Guards forApi(SqlConnection connection) {
    return new Guards(connection, false);
  }

  /** Returns the guards of a user's connection, which also show each mixed table as one view. */
  public static Guards forPlainSql(SqlConnection connection) {
    return new Guards(connection, true);
  }

  public boolean areFor(long schemaVersion) {
    return connection.number(Sql.of("PRAGMA temp.user_version")) == schemaVersion;
  }

  /** Brings the guards in line with a schema, inside the caller's transaction. */
  public void install(Schema schema) {
    if (schema.shipsNothing() || areFor(schema.version())) {
      return;
    }
    List<Entry> before = removeTriggers();
    List<String> statements = new ArrayList<>();
    statements.add(
        "CREATE TEMP TABLE IF NOT EXISTS "
            + CrossReferenceGuard.EMPTY_TABLE
            + " (id INTEGER PRIMARY KEY)");
    Set<String> needed = new HashSet<>();
    for (StoredTable table : schema.mutableFile().tables()) {
      for (CrossReference cross : table.crossReferences()) {
        CrossReferenceGuard guard =
            new CrossReferenceGuard(schema, schema.table(table.name()), cross);
        needed.add(guard.table());
        statements.addAll(guard.statements());
      }
    }
    for (Entry entry : before) {
      if (entry.type().equals("table")
          && entry.name().startsWith(CrossReferenceGuard.TABLE_PREFIX)
          && !needed.contains(entry.name())) {
        statements.add("DROP TABLE temp." + Sql.quote(entry.name()));
      }
    }
    statements.addAll(mixedGuards(schema));
    statements.add("PRAGMA temp.user_version = " + schema.version());
    statements.forEach(connection::executeOnce);
  }

  /** Takes the triggers off before a schema change, which they could block. */
  public void suspend(Schema schema) {
    if (!schema.shipsNothing()) {
      removeTriggers();
      connection.executeOnce("PRAGMA temp.user_version = 0");
    }
  }

  /** How many rows this connection has changed through the views of mixed tables. */
  public long changedThroughViews() {
    return connection.number(Sql.of("SELECT changed FROM temp." + MixedGuard.COUNTER));
  }

  private List<String> mixedGuards(Schema schema) {
    List<String> statements = new ArrayList<>();
    if (views) {
      statements.add(
          "CREATE TEMP TABLE IF NOT EXISTS " + MixedGuard.COUNTER + " AS SELECT 0 AS changed");
    }
    for (String name : schema.mixedNames()) {
      MixedGuard guard = new MixedGuard(schema.table(name), statements.size());
      statements.addAll(guard.uniqueness(schema.mutableFile().table(name)));
      statements.addAll(views ? guard.view() : List.of());
    }
    return statements;
  }

  /** Returns the guards that are left. */
  private List<Entry> removeTriggers() {
    for (Entry entry : entries()) {
      if (entry.type().equals("trigger")) {
        connection.executeOnce("DROP TRIGGER IF EXISTS temp." + Sql.quote(entry.name()));
      }
    }
    List<Entry> left = entries();
    if (left.stream().anyMatch(entry -> entry.type().equals("trigger"))) {
      // Another connection dropped their table. SQLite then neither loads nor drops them.
      connection.executeOnce("PRAGMA writable_schema = ON");
      try {
        connection.executeOnce(
            "DELETE FROM temp.sqlite_master WHERE type = 'trigger' AND name GLOB '_granary_*'");
      } finally {
        connection.executeOnce("PRAGMA writable_schema = OFF");
      }
    }
    return left;
  }

  private List<Entry> entries() {
    return CatalogMapper.MAPPERS.call(connection, CatalogMapper::temporaryEntries);
  }
}
