package dev.granary.split.internal.catalog;

import com.google.common.base.Ascii;
import dev.granary.schema.Reference;
import dev.granary.sql.internal.format.Migrations;
import dev.granary.sql.internal.statement.Sql;
import java.util.List;

/** The format of every database file of this backend, and the names that are its own. */
public final class SplitFormat {
  public static final String BACKEND = "sqlite-split";

  public static final Migrations MIGRATIONS =
      new Migrations(BACKEND, List.of(Migrations.script(SplitFormat.class, "format-1.sql")));

  /** The schema under which a release is attached to a mutable file. */
  public static final String RELEASE_SCHEMA = "immutable";

  /** Marks the key of a table that was made through the API. */
  public static final String KEY_CONSTRAINT = "_granary_key";

  public static final String INDEX_PREFIX = "_granary_index_";

  /** Indexes that serve a reference. They are no part of a table's definition. */
  public static final String REFERENCE_INDEX_PREFIX = "_granary_reference_";

  public static final List<String> OWN_TABLES =
      List.of(Migrations.TABLE, "_granary_note", "_granary_cross_reference");

  private static final String ESCAPE = "_granary_named_";

  private SplitFormat() {}

  /** The name of the index of a reference to the release also says what a deletion does. */
  public static String referenceIndexPrefix(Reference.OnDelete action) {
    return REFERENCE_INDEX_PREFIX
        + (action == Reference.OnDelete.NO_ACTION ? "" : action.name() + "_");
  }

  /** A table's name in SQLite, which keeps some names for itself, as Granary does. */
  public static String physical(String table) {
    return isReserved(table) ? ESCAPE + table : table;
  }

  /** The inverse of {@link #physical}. */
  public static String logical(String physical) {
    return physical.startsWith(ESCAPE) ? physical.substring(ESCAPE.length()) : physical;
  }

  /** Whether a table of SQLite holds users' rows, and not SQLite's or Granary's own. */
  public static boolean isUsers(String physical) {
    return physical(logical(physical)).equals(physical);
  }

  /** A table's qualified name, as SQL. */
  public static String in(String schema, String table) {
    return schema + "." + Sql.quote(physical(table));
  }

  private static boolean isReserved(String name) {
    String folded = Ascii.toLowerCase(name);
    return folded.startsWith("sqlite_") || folded.startsWith("_granary");
  }
}
