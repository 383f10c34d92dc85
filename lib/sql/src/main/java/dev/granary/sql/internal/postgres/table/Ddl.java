package dev.granary.sql.internal.postgres.table;

import dev.granary.schema.Column;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The steps of a schema change, in one schema and transaction. Columns have the API's names. A
 * prefix starts a name that is free.
 */
public interface Ddl {
  String KEY = "_granary_key_";
  String SEQUENCE = "_granary_sequence_";
  String FOREIGN_KEY = "_granary_foreign_";

  /** With its columns and key, and nothing else. */
  void createTable(Table table);

  void dropTables(List<String> tables);

  void addColumn(String table, Column column, @Nullable Object fill);

  void dropColumn(String table, String column);

  void renameColumn(String table, String from, String to);

  void addIndex(String table, Index index, String prefix);

  /** Also one that a constraint owns, or that a foreign key rests on. */
  void dropIndex(String table, String index);

  /** One that is checked at commit. */
  void addReference(String table, Reference reference);

  void dropConstraint(String table, String constraint);

  /** Of the table, if there is no column. */
  void comment(String table, @Nullable String column, @Nullable String text);

  /** The table as it is now. */
  Relation relation(String table);
}
