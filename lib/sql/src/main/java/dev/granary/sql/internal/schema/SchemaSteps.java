package dev.granary.sql.internal.schema;

import dev.granary.schema.Check;
import dev.granary.schema.Column;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The DDL of each step of a schema change, inside the caller's transaction. The change has been
 * checked, and {@code table} is the definition after it.
 */
public interface SchemaSteps {
  /** Creates tables with their indexes, references and notes. They may refer to each other. */
  void createTables(List<Table> tables);

  void dropTables(List<Table> tables);

  /**
   * Existing rows get the fill, or else each its default. They must get one if the column is
   * required.
   */
  void addColumn(Table table, Column column, @Nullable Object fill);

  /** Drops a column, with the indexes, references and checks that use it. */
  void dropColumn(Table table, String column);

  /** Renames a column, also in other tables' references. */
  void renameColumn(Table table, String from, String to);

  void addIndex(Table table, Index index);

  void dropIndexes(Table table, Predicate<Index> dropped);

  /** Renames a table, also in other tables' references. */
  void renameTable(Table table, String from);

  /**
   * Converts the values, which allow it. The column has no default now, and is in no check and in
   * no index but plain ones.
   */
  void changeType(Table table, Column before);

  /** Makes a column required or optional, as the table has it. */
  void setRequired(Table table, String column);

  /** Gives a column the default that the table has for it, or none. */
  void setDefault(Table table, String column);

  void addCheck(Table table, Check check);

  void dropCheck(Table table, String name);

  void addReference(Table table, Reference reference);

  /** Drops every reference from exactly these columns. */
  void dropReference(Table table, List<String> columns);

  /** Stores the description and annotations of a column or, if that is null, of the table. */
  void writeNotes(Table table, @Nullable String column);

  /**
   * Adds and drops hidden indexes until they are the {@linkplain Indexes#forReferences those} that
   * the table needs.
   */
  void indexReferences(Table table);
}
