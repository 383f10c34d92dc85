package dev.granary.split.internal.definition;

import static dev.granary.internal.Names.quote;
import static java.util.stream.Collectors.toSet;

import dev.granary.error.UnsupportedException;
import dev.granary.query.Filter;
import dev.granary.schema.Check;
import dev.granary.schema.Column;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.split.internal.catalog.CatalogMapper;
import dev.granary.split.internal.catalog.CatalogMapper.Entry;
import dev.granary.split.internal.catalog.FileCatalog;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.split.internal.catalog.StoredTable;
import dev.granary.split.internal.catalog.StoredTable.CrossReference;
import dev.granary.split.internal.catalog.StoredTable.StoredIndex;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.rule.RuleWriter;
import dev.granary.sql.internal.schema.Indexes;
import dev.granary.sql.internal.schema.SchemaSteps;
import dev.granary.sql.internal.sqlite.CreateTable;
import dev.granary.sql.internal.sqlite.SqliteRules;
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
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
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
    Indexes.forReferences(table, foreignKeys)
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
    } else if (column.isGenerated()) {
      connection.executeOnce(
          "UPDATE %s SET %s = %s"
              .formatted(
                  SplitFormat.in("main", table.name()),
                  Sql.quote(column.name()),
                  RuleWriter.defaultOf(SqliteRules.SYNTAX, column).orElseThrow()));
    } else if (column.isRequired() && any(table, Filter.all())) {
      throw Violations.required(table.name(), column.name());
    }
    if (column.isRequired()) {
      setRequired(table, column.name());
    }
    if (column.isGenerated()) {
      rewrite(
          table.name(),
          statement -> statement.withDefault(table.shape().indexOf(column.name()), column));
    }
    // A column that SQL dropped may have left notes under this name.
    NoteWriter.write(connection, table);
  }

  @Override
  public void dropColumn(Table table, String column) {
    String name = table.name();
    dropReferences(name, reference -> reference.columns().contains(column));
    dropIndexes(name, stored -> stored.index().usedColumns().contains(column));
    List<String> checks =
        stored(name).definition().checks().stream()
            .filter(check -> check.columns().contains(column))
            .map(Check::name)
            .toList();
    if (!checks.isEmpty()) {
      rewrite(name, statement -> statement.withoutChecks(checks));
    }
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
    connection.executeOnce(Ddl.createIndex(fresh(SplitFormat.INDEX_PREFIX), table, index));
  }

  @Override
  public void dropIndexes(Table table, Predicate<Index> dropped) {
    dropIndexes(table.name(), stored -> !stored.servesReference() && dropped.test(stored.index()));
  }

  /** Through a spare name, as SQLite takes two that differ only in case for the same. */
  @Override
  public void renameTable(Table table, String from) {
    String spare = fresh("renamed_");
    alterTable(from, "RENAME TO " + spare);
    alterTable(spare, "RENAME TO " + Sql.quote(SplitFormat.physical(table.name())));
    NoteWriter.remove(connection, from);
    NoteWriter.write(connection, table);
  }

  @Override
  public void changeType(Table table, Column before) {
    Column after = table.column(before.name());
    int position = table.shape().indexOf(before.name());
    StoredValues values = new StoredValues(connection, table);
    try (Stream<Row> converted = values.converted(before)) {
      rewrite(table.name(), statement -> statement.withoutType(position));
      values.write(before.name(), converted);
    }
    rewrite(table.name(), statement -> statement.withType(position, after));
    connection.executeOnce("REINDEX " + SplitFormat.in("main", table.name()));
  }

  @Override
  public void setRequired(Table table, String column) {
    boolean required = table.column(column).isRequired();
    if (required && any(table, Filter.isNull(column))) {
      throw Violations.required(table.name(), column);
    }
    String name = alterable(table.name(), column);
    alterTable(
        table.name(),
        "ALTER COLUMN " + Sql.quote(name) + (required ? " SET" : " DROP") + " NOT NULL");
    renameInText(table.name(), name, column);
  }

  @Override
  public void setDefault(Table table, String column) {
    new StoredValues(connection, table).materialize(column);
    rewrite(
        table.name(),
        statement -> statement.withDefault(table.shape().indexOf(column), table.column(column)));
  }

  @Override
  public void addCheck(Table table, Check check) {
    if (any(table, Filter.not(check.filter()))) {
      throw Violations.check(table.name(), check.name());
    }
    rewrite(table.name(), statement -> statement.with(Ddl.check(table, check)));
  }

  @Override
  public void dropCheck(Table table, String name) {
    rewrite(table.name(), statement -> statement.withoutChecks(List.of(name)));
  }

  private boolean any(Table table, Filter filter) {
    return connection.number(
            new Statements(connection.dialect(), table, SplitFormat.in("main", table.name()))
                .any(filter))
        > 0;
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
      rewrite(table, statement -> statement.with(Ddl.foreignKey(reference)));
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
    return addReferenceIndex(table, columns, Reference.OnDelete.NO_ACTION);
  }

  private String addReferenceIndex(String table, List<String> columns, Reference.OnDelete action) {
    String name = fresh(SplitFormat.referenceIndexPrefix(action));
    connection.executeOnce(Ddl.createIndex(name, Table.of(table), new Index(columns, false)));
    return name;
  }

  private void addCrossReference(String table, Reference reference) {
    String index = addReferenceIndex(table, reference.columns(), reference.onDelete());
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

  /** Adds and drops indexes until they are the {@link Indexes} that a table needs. */
  public void matchReferenceIndexes(String table) {
    StoredTable stored = stored(table);
    Set<List<String>> needed = Indexes.forReferences(stored.definition(), stored.foreignKeys());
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

  private void rewrite(String table, Function<CreateTable, String> change) {
    String sql = stored(table).sql();
    redefine(Map.of(sql, change.apply(new CreateTable(sql))));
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
