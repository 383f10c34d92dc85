package dev.granary.sql.internal.schema;

import dev.granary.schema.Column;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The DDL of each step of a schema change, inside the caller's transaction. The change has been
 * checked, and {@code table} is the definition after it.
 */
public interface SchemaSteps {
  /** Creates tables with their indexes, references and notes. They may refer to each other. */
  void createTables(List<Table> tables);

  void dropTables(List<Table> tables);

  /** Existing rows get the fill, and must have one if the column is required. */
  void addColumn(Table table, Column column, @Nullable Object fill);

  /** Drops a column, with the indexes and references that use it. */
  void dropColumn(Table table, String column);

  /** Renames a column, also in other tables' references. */
  void renameColumn(Table table, String from, String to);

  void addIndex(Table table, Index index);

  /** Drops every index on exactly these columns. */
  void dropIndex(Table table, List<String> columns);

  void addReference(Table table, Reference reference);

  /** Drops every reference from exactly these columns. */
  void dropReference(Table table, List<String> columns);

  /** Stores the description and annotations of a column or, if that is null, of the table. */
  void writeNotes(Table table, @Nullable String column);

  /**
   * Adds and drops hidden indexes until they are the {@link ReferenceIndexes} that the table needs.
   */
  void indexReferences(Table table);
}
