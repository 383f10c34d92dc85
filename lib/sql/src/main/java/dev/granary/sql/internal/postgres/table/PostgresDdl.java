package dev.granary.sql.internal.postgres.table;

import com.google.common.collect.Maps;
import com.google.common.hash.Hashing;
import dev.granary.schema.Check;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresRules;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.rule.RuleWriter;
import dev.granary.sql.internal.schema.Indexes;
import dev.granary.sql.internal.schema.SchemaSteps;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Row;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The steps of a schema change in PostgreSQL. */
final class PostgresDdl implements SchemaSteps {
  private static final String KEY = "_granary_key_";
  private static final String INDEX = "_granary_index_";
  private static final String SEQUENCE = "_granary_sequence_";
  private static final String FOREIGN_KEY = "_granary_foreign_";
  private static final int NAME_DIGITS = 16;

  /** Tables and indexes share their names, and a constraint's name is its index's. */
  private static final String NAME_IN_USE =
      """
      SELECT count(*) FROM pg_catalog.pg_namespace n, CAST(? AS name) AS wanted
      WHERE n.nspname = ?::name
        AND (EXISTS (SELECT FROM pg_catalog.pg_class WHERE relname = wanted AND relnamespace = n.oid)
          OR EXISTS (SELECT FROM pg_catalog.pg_constraint WHERE conname = wanted AND connamespace = n.oid))\
      """;

  private final SqlConnection connection;
  private final TableCatalog catalog;

  private final Map<String, String> declarations;

  /**
   * {@code declarations} has SQL for some new columns, in place of their type and generated key.
   */
  PostgresDdl(SqlConnection connection, TableCatalog catalog, Map<String, String> declarations) {
    this.declarations = declarations;
    this.connection = connection;
    this.catalog = catalog;
  }

  @Override
  public void createTables(List<Table> tables) {
    for (Table table : tables) {
      createTable(table);
      table.indexes().forEach(index -> addIndex(table, index));
      table.checks().forEach(check -> addCheck(table, check));
      comment(table, null, false);
      table.columns().forEach(column -> comment(table, column.name(), false));
    }
    for (Table table : tables) {
      table.references().forEach(reference -> addReference(table, reference));
      Indexes.forReferences(table, table.references())
          .forEach(
              columns -> createIndex(table, new Index(columns, false), Relation.REFERENCE_INDEX));
    }
  }

  /** Creates a table with its columns and key, and nothing else. */
  private void createTable(Table table) {
    String name = table.name();
    String columns =
        table.columns().stream()
            .map(column -> define(name, column) + (column.isRequired() ? " NOT NULL" : ""))
            .collect(Collectors.joining(", "));
    connection.executeOnce(
        "CREATE TABLE %s (%s, CONSTRAINT %s PRIMARY KEY (%s))"
            .formatted(
                qualified(name), columns, fresh(KEY, name, List.of()), names(table.keyColumns())));
  }

  @Override
  public void dropTables(List<Table> tables) {
    if (!tables.isEmpty()) {
      connection.executeOnce(
          "DROP TABLE "
              + tables.stream()
                  .map(table -> qualified(table.name()))
                  .collect(Collectors.joining(", ")));
    }
  }

  @Override
  public void addColumn(Table table, Column column, @Nullable Object fill) {
    // A default fills the rows without a write, and so fires none of the user's triggers.
    Column filled = fill == null ? column : column.withDefault(fill);
    alterTable(
        table.name(),
        "ADD COLUMN " + define(table.name(), filled) + (column.isRequired() ? " NOT NULL" : ""));
    if (!filled.equals(column)) {
      setDefault(table, column.name());
    }
  }

  @Override
  public void renameTable(Table table, String from) {
    alterTable(from, "RENAME TO " + Sql.quote(table.name()));
  }

  @Override
  public void changeType(Table table, Column before) {
    new ColumnConversion(
            connection, qualified(table.name()), before, table.column(before.name()).type())
        .run();
  }

  @Override
  public void setRequired(Table table, String column) {
    alterTable(
        table.name(),
        "ALTER COLUMN "
            + column(column)
            + (table.column(column).isRequired() ? " SET" : " DROP")
            + " NOT NULL");
  }

  @Override
  public void setDefault(Table table, String column) {
    alterTable(
        table.name(),
        "ALTER COLUMN "
            + column(column)
            + RuleWriter.defaultOf(PostgresRules.SYNTAX, table.column(column))
                .map(sql -> " SET DEFAULT " + sql)
                .orElse(" DROP DEFAULT"));
  }

  @Override
  public void addCheck(Table table, Check check) {
    alterTable(
        table.name(),
        "ADD CONSTRAINT " + Sql.quote(check.name()) + " CHECK (" + rules(table).check(check) + ")");
  }

  @Override
  public void dropCheck(Table table, String name) {
    alterTable(table.name(), "DROP CONSTRAINT " + Sql.quote(name));
  }

  @Override
  public void dropColumn(Table table, String column) {
    alterTable(table.name(), "DROP COLUMN " + column(column));
  }

  @Override
  public void renameColumn(Table table, String from, String to) {
    alterTable(table.name(), "RENAME COLUMN " + column(from) + " TO " + column(to));
  }

  @Override
  public void addIndex(Table table, Index index) {
    createIndex(table, index, INDEX);
  }

  @Override
  public void dropIndexes(Table table, Predicate<Index> dropped) {
    Maps.filterValues(relation(table).describedIndexes(), dropped::test)
        .keySet()
        .forEach(name -> dropIndexNamed(table.name(), name));
  }

  private void createIndex(Table table, Index index, String prefix) {
    connection.executeOnce(
        "CREATE %sINDEX %s ON %s %s"
            .formatted(
                index.unique() ? "UNIQUE " : "",
                fresh(prefix, table.name(), index.columns()),
                qualified(table.name()),
                rules(table).index(index)));
  }

  private static RuleWriter rules(Table table) {
    return new RuleWriter(PostgresRules.SYNTAX, table, PostgresDdl::column);
  }

  /**
   * A foreign key rests on any unique index of its columns, in whatever order: it moves to another.
   */
  private void dropIndexNamed(String table, String index) {
    String name = qualified(index);
    List<Row> users =
        connection.texts(
            Sql.of(
                    """
                    SELECT conrelid::regclass::text, conname, pg_catalog.pg_get_constraintdef(oid)
                    FROM pg_catalog.pg_constraint WHERE contype = 'f' AND conparentid = 0 AND conindid = ?::regclass::oid\
                    """)
                .with(ColumnType.TEXT, name),
            3);
    users.forEach(
        key ->
            connection.executeOnce(
                "ALTER TABLE "
                    + key.get(0)
                    + " DROP CONSTRAINT "
                    + Sql.quote(String.valueOf(key.get(1)))));
    connection.executeOnce(
        "ALTER TABLE " + qualified(table) + " DROP CONSTRAINT IF EXISTS " + Sql.quote(index));
    connection.executeOnce("DROP INDEX IF EXISTS " + name);
    users.forEach(
        key ->
            connection.executeOnce(
                "ALTER TABLE "
                    + key.get(0)
                    + " ADD CONSTRAINT "
                    + Sql.quote(String.valueOf(key.get(1)))
                    + " "
                    + key.get(2)));
  }

  @Override
  public void addReference(Table definition, Reference reference) {
    String table = definition.name();
    List<String> identity =
        Stream.concat(reference.columns().stream(), Stream.of(reference.target())).toList();
    alterTable(
        table,
        "ADD CONSTRAINT %s FOREIGN KEY (%s) REFERENCES %s (%s)%s DEFERRABLE INITIALLY DEFERRED"
            .formatted(
                fresh(FOREIGN_KEY, table, identity),
                names(reference.columns()),
                qualified(reference.target()),
                names(reference.targetColumns()),
                RuleWriter.onDelete(reference)));
  }

  @Override
  public void dropReference(Table table, List<String> columns) {
    for (Relation.ForeignKey key : relation(table).foreignKeys()) {
      if (key.reference().filter(reference -> reference.columns().equals(columns)).isPresent()) {
        alterTable(table.name(), "DROP CONSTRAINT " + Sql.quote(key.name()));
      }
    }
  }

  @Override
  public void writeNotes(Table table, @Nullable String column) {
    comment(table, column, true);
  }

  /**
   * For the references that the API made. Those made with SQL are left as their author wanted them.
   */
  @Override
  public void indexReferences(Table table) {
    Relation relation = relation(table);
    List<Reference> own =
        relation.foreignKeys().stream()
            .filter(key -> key.name().startsWith(FOREIGN_KEY))
            .flatMap(key -> key.reference().stream())
            .toList();
    Set<List<String>> needed = Indexes.forReferences(relation.describe(), own);
    for (Relation.PlainIndex index : relation.indexes()) {
      if (index.servesReference() && !needed.remove(index.logicalColumns())) {
        dropIndexNamed(table.name(), index.name());
      }
    }
    needed.forEach(
        columns -> createIndex(table, new Index(columns, false), Relation.REFERENCE_INDEX));
  }

  private void comment(Table table, @Nullable String column, boolean mayHaveOne) {
    String text =
        (column == null
                ? new Comment(table.description(), table.annotations())
                : new Comment(
                    table.column(column).description(), table.column(column).annotations()))
            .text();
    String name = qualified(table.name());
    if (text != null || mayHaveOne) {
      connection.executeOnce(
          "COMMENT ON %s IS %s"
              .formatted(
                  column == null ? "TABLE " + name : "COLUMN " + name + "." + column(column),
                  text == null ? "NULL" : Sql.literal(text)));
    }
  }

  /** The table as it is now. */
  private Relation relation(Table table) {
    return catalog.find(connection, table.name()).orElseThrow().relation;
  }

  private String define(String table, Column column) {
    if (declarations.containsKey(column.name())) {
      return column(column.name()) + " " + declarations.get(column.name());
    }
    String definition = column(column.name()) + " " + PostgresTypes.declared(column.type());
    if (!column.isGenerated()) {
      return definition;
    }
    if (column.defaultValue().isPresent()) {
      return definition
          + " DEFAULT "
          + RuleWriter.defaultOf(PostgresRules.SYNTAX, column).orElseThrow();
    }
    return definition
        + (column.type() == ColumnType.UUID
            ? " DEFAULT gen_random_uuid()"
            : " GENERATED BY DEFAULT AS IDENTITY (SEQUENCE NAME "
                + qualified(fresh(SEQUENCE, table, List.of()))
                + ")");
  }

  /** A free name that follows from what it is for, so that equal tables have equal definitions. */
  private String fresh(String prefix, String table, List<String> columns) {
    String name = table + "\0" + String.join("\0", columns);
    do {
      name =
          prefix + Hashing.sha256().hashUnencodedChars(name).toString().substring(0, NAME_DIGITS);
    } while (connection.number(
            Sql.of(NAME_IN_USE).with(ColumnType.TEXT, name).with(ColumnType.TEXT, catalog.schema()))
        > 0);
    return name;
  }

  private void alterTable(String table, String change) {
    connection.executeOnce("ALTER TABLE " + qualified(table) + " " + change);
  }

  private String qualified(String name) {
    return Sql.quote(catalog.schema()) + "." + Sql.quote(name);
  }

  private static String column(String name) {
    return PostgresDialect.INSTANCE.column(name);
  }

  private static String names(List<String> columns) {
    return columns.stream().map(PostgresDdl::column).collect(Collectors.joining(", "));
  }
}
