package dev.granary.sql.internal.postgres.table;

import dev.granary.sql.internal.statement.SqlFiles;

/** Queries of the catalogue, for sessions and for functions that are installed in a database. */
public final class CatalogQueries {
  /** Takes a schema's name. More conditions on the table {@code c} can follow it. */
  public static final String RELATIONS = SqlFiles.read(CatalogQueries.class, "relations.sql");

  /** Takes a table's oid and its qualified name. */
  public static final String CHANGED_SINCE =
      SqlFiles.read(CatalogQueries.class, "changed-since.sql");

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
}
