package dev.granary.split.internal.definition;

import static dev.granary.internal.Names.quote;
import static java.util.stream.Collectors.toSet;

import dev.granary.error.UnsupportedException;
import dev.granary.query.Filter;
import dev.granary.schema.Column;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.split.internal.catalog.CatalogMapper;
import dev.granary.split.internal.catalog.CatalogMapper.Entry;
import dev.granary.split.internal.catalog.CreateTable;
import dev.granary.split.internal.catalog.FileCatalog;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.split.internal.catalog.StoredTable;
import dev.granary.split.internal.catalog.StoredTable.CrossReference;
import dev.granary.split.internal.catalog.StoredTable.StoredIndex;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.schema.ReferenceIndexes;
import dev.granary.sql.internal.schema.SchemaSteps;
import dev.granary.sql.internal.sqlite.SqliteTypes;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.Statements;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Changes definitions in a connection's main file, inside the caller's transaction. The caller
 * checks that existing rows keep a new reference.
 */
public final class TableWriter implements SchemaSteps {
  private final SqlConnection connection;
  private final Predicate<String> shipped;
  private final List<Reference> unchecked = new ArrayList<>();
  private FileCatalog catalog;

  /**
   * Starts from what is known of the file, which may be out of date.
   *
   * @param shipped whether a reference to a table crosses into the release
   */
  public TableWriter(SqlConnection connection, FileCatalog catalog, Predicate<String> shipped) {
    this.connection = connection;
    this.catalog = catalog;
    this.shipped = shipped;
  }

  @Override
  public void createTables(List<Table> tables) {
    tables.forEach(this::create);
  }

  public void create(Table table) {
    List<Reference> foreignKeys =
        table.references().stream().filter(reference -> !shipped.test(reference.target())).toList();
    connection.executeOnce(Ddl.createTable(table, foreignKeys));
    table.indexes().forEach(index -> addIndex(table, index));
    ReferenceIndexes.needed(table, foreignKeys)
        .forEach(columns -> addReferenceIndex(table.name(), columns));
    table.references().stream()
        .filter(reference -> shipped.test(reference.target()))
        .forEach(reference -> addCrossReference(table.name(), reference));
    NoteWriter.write(connection, table);
  }

  @Override
  public void dropTables(List<Table> tables) {
    tables.forEach(table -> drop(table.name()));
  }

  public void drop(String table) {
    connection.executeOnce("DROP TABLE " + SplitFormat.in("main", table));
    NoteWriter.remove(connection, table);
    CatalogMapper.MAPPERS.run(connection, CatalogMapper::removeStaleCrossReferences);
  }

  /** The references that were added, and that the caller must check against the rows. */
  public List<Reference> uncheckedReferences() {
    return unchecked;
  }

  @Override
  public void addColumn(Table table, Column column, @Nullable Object fill) {
    nameColumn(
        table.name(),
        column.name(),
        name -> "ADD COLUMN " + SqliteTypes.define(Column.of(name, column.type()), false));
    Statements statements =
        new Statements(connection.dialect(), table, SplitFormat.in("main", table.name()));
    if (fill != null) {
      connection.update(statements.update(Filter.all(), Row.of(column.name(), fill)));
    } else if (column.isRequired() && connection.number(statements.any(Filter.all())) > 0) {
      throw Violations.required(table.name(), column.name());
    }
    if (column.isRequired()) {
      String name = alterable(table.name(), column.name());
      alterTable(table.name(), "ALTER COLUMN " + Sql.quote(name) + " SET NOT NULL");
      renameInText(table.name(), name, column.name());
    }
    // A column that SQL dropped may have left notes under this name.
    NoteWriter.write(connection, table);
  }

  @Override
  public void dropColumn(Table table, String column) {
    String name = table.name();
    dropReferences(name, reference -> reference.columns().contains(column));
    dropIndexes(name, stored -> stored.index().columns().contains(column));
    alterTable(name, "DROP COLUMN " + Sql.quote(alterable(name, column)));
    NoteWriter.write(connection, table);
  }

  @Override
  public void renameColumn(Table table, String from, String to) {
    String old = Sql.quote(alterable(table.name(), from));
    nameColumn(table.name(), to, name -> "RENAME COLUMN " + old + " TO " + Sql.quote(name));
    NoteWriter.write(connection, table);
  }

  @Override
  public void addIndex(Table table, Index index) {
    connection.executeOnce(Ddl.createIndex(fresh(SplitFormat.INDEX_PREFIX), table.name(), index));
  }

  @Override
  public void dropIndex(Table table, List<String> columns) {
    dropIndexes(
        table.name(),
        stored -> !stored.servesReference() && stored.index().columns().equals(columns));
  }

  @Override
  public void dropReference(Table table, List<String> columns) {
    dropReferences(table.name(), reference -> reference.columns().equals(columns));
  }

  @Override
  public void writeNotes(Table table, @Nullable String column) {
    NoteWriter.write(connection, table);
    announceChange();
  }

  @Override
  public void indexReferences(Table table) {
    matchReferenceIndexes(table.name());
  }

  @Override
  public void addReference(Table table, Reference reference) {
    addReference(table.name(), reference);
    unchecked.add(reference);
  }

  public void addReference(String table, Reference reference) {
    if (shipped.test(reference.target())) {
      addCrossReference(table, reference);
    } else {
      String sql = stored(table).sql();
      redefine(Map.of(sql, new CreateTable(sql).with(Ddl.foreignKey(reference))));
    }
  }

  /** Drops the foreign keys and the references to the release that pass a test. */
  public void dropReferences(String table, Predicate<Reference> dropped) {
    StoredTable stored = stored(table);
    String sql = stored.sql();
    for (Reference key : stored.foreignKeys()) {
      if (dropped.test(key)) {
        sql =
            new CreateTable(sql)
                .withoutForeignKey(key.columns(), SplitFormat.physical(key.target()));
      }
    }
    if (!sql.equals(stored.sql())) {
      redefine(Map.of(stored.sql(), sql));
    }
    for (CrossReference cross : stored.crossReferences()) {
      if (dropped.test(cross.reference())) {
        dropIndexNamed(cross.index());
      }
    }
    CatalogMapper.MAPPERS.run(connection, CatalogMapper::removeStaleCrossReferences);
  }

  /** Makes every connection read the definitions again, after a change that SQLite doesn't see. */
  public void announceChange() {
    connection.executeOnce("CREATE VIEW main._granary_change AS SELECT 1");
    connection.executeOnce("DROP VIEW main._granary_change");
  }

  /** Returns a name for a column that ALTER TABLE takes, renaming the column if need be. */
  private String alterable(String table, String column) {
    String name = alterableName(column);
    renameInText(table, column, name);
    return name;
  }

  /** Runs a change that gives a column a name. */
  private void nameColumn(String table, String column, UnaryOperator<String> change) {
    String name = alterableName(column);
    alterTable(table, change.apply(name));
    renameInText(table, name, column);
  }

  private static String alterableName(String column) {
    return RowIdNames.contains(column) ? fresh("_granary_column_") : column;
  }

  private void renameInText(String table, String from, String to) {
    if (from.equals(to)) {
      return;
    }
    Map<String, String> statements = new HashMap<>();
    for (Entry entry : CatalogMapper.MAPPERS.call(connection, CatalogMapper::entries)) {
      String sql = RowIdNames.rename(entry, SplitFormat.physical(table), from, to);
      if (!sql.equals(entry.sql())) {
        statements.put(entry.sql(), sql);
      }
    }
    redefine(statements);
  }

  private String addReferenceIndex(String table, List<String> columns) {
    String name = fresh(SplitFormat.REFERENCE_INDEX_PREFIX);
    connection.executeOnce(Ddl.createIndex(name, table, new Index(columns, false)));
    return name;
  }

  private void addCrossReference(String table, Reference reference) {
    String index = addReferenceIndex(table, reference.columns());
    String columns = Json.of(reference.targetColumns()).text();
    CatalogMapper.MAPPERS.run(
        connection, mapper -> mapper.addCrossReference(index, reference.target(), columns));
  }

  private void dropIndexes(String table, Predicate<StoredIndex> dropped) {
    for (StoredIndex stored : stored(table).indexes()) {
      if (dropped.test(stored)) {
        if (!stored.droppable()) {
          throw new UnsupportedException(
              "SQLite cannot drop the UNIQUE constraint on %s of table %s. Make the table anew with SQL."
                  .formatted(quote(stored.index().columns()), quote(table)));
        }
        dropIndexNamed(stored.name());
      }
    }
  }

  private void dropIndexNamed(String name) {
    connection.executeOnce("DROP INDEX main." + Sql.quote(name));
  }

  /** Adds and drops indexes until they are the {@link ReferenceIndexes} that a table needs. */
  public void matchReferenceIndexes(String table) {
    StoredTable stored = stored(table);
    Set<List<String>> needed = ReferenceIndexes.needed(stored.definition(), stored.foreignKeys());
    Set<String> crossing =
        stored.crossReferences().stream().map(CrossReference::index).collect(toSet());
    for (StoredIndex index : stored.indexes()) {
      if (index.servesReference()
          && !crossing.contains(index.name())
          && !needed.remove(index.index().columns())) {
        dropIndexNamed(index.name());
      }
    }
    needed.forEach(columns -> addReferenceIndex(table, columns));
  }

  /** SQLite's documented way to make a change that leaves the stored rows as they are. */
  private void redefine(Map<String, String> oldToNew) {
    connection.executeOnce("PRAGMA writable_schema = ON");
    try {
      CatalogMapper.MAPPERS.run(connection, mapper -> oldToNew.forEach(mapper::redefine));
    } finally {
      connection.executeOnce("PRAGMA writable_schema = RESET");
    }
    // This also parses the new text, and tells SQLite to forget it after a rollback.
    announceChange();
  }

  private void alterTable(String table, String change) {
    connection.executeOnce("ALTER TABLE " + SplitFormat.in("main", table) + " " + change);
  }

  private StoredTable stored(String table) {
    catalog = catalog.reload(connection);
    return catalog.table(table);
  }

  /** Names are random so that tables can move between files with their indexes. */
  private static String fresh(String prefix) {
    return prefix + HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
  }
}
