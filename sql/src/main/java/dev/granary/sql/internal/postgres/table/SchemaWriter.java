package dev.granary.sql.internal.postgres.table;

import com.google.common.hash.Hashing;
import dev.granary.error.ConstraintViolationException;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.postgres.table.Relation.ForeignKey;
import dev.granary.sql.internal.postgres.table.Relation.PlainIndex;
import dev.granary.sql.internal.statement.ReferenceIndexes;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Row;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Changes definitions, inside the caller's transaction. */
final class SchemaWriter {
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
  private final SchemaCatalog catalog;

  SchemaWriter(SqlConnection connection, SchemaCatalog catalog) {
    this.connection = connection;
    this.catalog = catalog;
  }

  void create(List<Table> tables) {
    for (Table table : tables) {
      String name = table.name();
      String columns =
          table.columns().stream()
              .map(column -> define(name, column) + (column.isRequired() ? " NOT NULL" : ""))
              .collect(Collectors.joining(", "));
      connection.executeOnce(
          "CREATE TABLE %s (%s, CONSTRAINT %s PRIMARY KEY (%s))"
              .formatted(
                  qualified(name),
                  columns,
                  fresh("_granary_key_", name, List.of()),
                  names(table.keyColumns())));
      table.indexes().forEach(index -> addIndex(name, index, "_granary_index_"));
      comment(table, Table.of(name));
    }
    for (Table table : tables) {
      table.references().forEach(reference -> addReference(table.name(), reference));
      ReferenceIndexes.needed(table, table.references())
          .forEach(
              columns ->
                  addIndex(table.name(), new Index(columns, false), Relation.REFERENCE_INDEX));
    }
  }

  void drop(List<KnownTable> tables) {
    if (!tables.isEmpty()) {
      connection.executeOnce(
          "DROP TABLE "
              + tables.stream().map(table -> table.qualified).collect(Collectors.joining(", ")));
    }
  }

  void alter(KnownTable table, Alteration alteration) {
    String name = table.definition.name();
    if (alteration instanceof Alteration.AddColumn add) {
      addColumn(table, add);
    } else if (alteration instanceof Alteration.DropColumn drop) {
      alterTable(name, "DROP COLUMN " + column(drop.column()));
    } else if (alteration instanceof Alteration.RenameColumn rename) {
      if (!rename.from().equals(rename.to())) {
        alterTable(name, "RENAME COLUMN " + column(rename.from()) + " TO " + column(rename.to()));
      }
      return;
    } else if (alteration instanceof Alteration.AddIndex add) {
      addIndex(name, add.index(), "_granary_index_");
    } else if (alteration instanceof Alteration.DropIndex drop) {
      table.relation.indexes().stream()
          .filter(
              index ->
                  !index.primary()
                      && !index.servesReference()
                      && index.logicalColumns().equals(drop.columns()))
          .forEach(index -> dropIndex(table, index));
    } else if (alteration instanceof Alteration.AddReference add) {
      addReference(name, add.reference());
    } else if (alteration instanceof Alteration.DropReference drop) {
      for (ForeignKey key : table.relation.foreignKeys()) {
        if (key.reference()
            .filter(reference -> reference.columns().equals(drop.columns()))
            .isPresent()) {
          alterTable(name, "DROP CONSTRAINT " + Sql.quote(key.name()));
        }
      }
    }
    comment(alteration.applyTo(table.definition), table.definition);
    matchReferenceIndexes(name);
  }

  private void addColumn(KnownTable table, Alteration.AddColumn add) {
    String name = table.definition.name();
    Column column = add.column();
    Object fill = add.fill();
    // A constant default fills the rows without a write, and so fires none of the user's triggers.
    String literal =
        fill == null
            ? ""
            : " DEFAULT "
                + Sql.literal(
                    fill instanceof byte[] bytes
                        ? "\\x" + HexFormat.of().formatHex(bytes)
                        : column.type().format(fill));
    alterTable(
        name,
        "ADD COLUMN " + define(name, column) + literal + (column.isRequired() ? " NOT NULL" : ""));
    if (fill != null) {
      alterTable(name, "ALTER COLUMN " + column(column.name()) + " DROP DEFAULT");
    }
  }

  private void addIndex(String table, Index index, String prefix) {
    try {
      connection.executeOnce(
          "CREATE %sINDEX %s ON %s (%s)"
              .formatted(
                  index.unique() ? "UNIQUE " : "",
                  fresh(prefix, table, index.columns()),
                  qualified(table),
                  names(index.columns())));
    } catch (ConstraintViolationException repeated) {
      throw Violations.unique(table, index.columns());
    }
  }

  /**
   * A foreign key rests on any unique index of its columns, in whatever order: it moves to another.
   */
  private void dropIndex(KnownTable table, PlainIndex index) {
    String name = qualified(index.name());
    List<Row> users =
        connection.texts(
            Sql.of(
                    """
                    SELECT conrelid::regclass::text, conname, pg_get_constraintdef(oid)
                    FROM pg_catalog.pg_constraint WHERE contype = 'f' AND conparentid = 0 AND conindid = ?::regclass\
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
        "ALTER TABLE " + table.qualified + " DROP CONSTRAINT IF EXISTS " + Sql.quote(index.name()));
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

  private void addReference(String table, Reference reference) {
    List<String> identity =
        Stream.concat(reference.columns().stream(), Stream.of(reference.target())).toList();
    try {
      alterTable(
          table,
          "ADD CONSTRAINT %s FOREIGN KEY (%s) REFERENCES %s (%s) DEFERRABLE INITIALLY DEFERRED"
              .formatted(
                  fresh("_granary_foreign_", table, identity),
                  names(reference.columns()),
                  qualified(reference.target()),
                  names(reference.targetColumns())));
    } catch (ConstraintViolationException dangling) {
      throw Violations.reference(table, reference);
    }
  }

  /**
   * For the references that the API made. Those made with SQL are left as their author wanted them.
   */
  private void matchReferenceIndexes(String name) {
    KnownTable table = catalog.find(connection, name).orElseThrow();
    List<Reference> own =
        table.relation.foreignKeys().stream()
            .filter(key -> key.name().startsWith("_granary_foreign_"))
            .flatMap(key -> key.reference().stream())
            .toList();
    Set<List<String>> needed = ReferenceIndexes.needed(table.definition, own);
    for (PlainIndex index : table.relation.indexes()) {
      if (index.servesReference() && !needed.remove(index.logicalColumns())) {
        connection.executeOnce("DROP INDEX " + qualified(index.name()));
      }
    }
    needed.forEach(columns -> addIndex(name, new Index(columns, false), Relation.REFERENCE_INDEX));
  }

  private void comment(Table table, Table before) {
    String name = qualified(table.name());
    comment(
        "TABLE " + name,
        new Comment(table.description(), table.annotations()),
        new Comment(before.description(), before.annotations()));
    for (Column column : table.columns()) {
      Column was =
          before.hasColumn(column.name())
              ? before.column(column.name())
              : Column.of(column.name(), column.type());
      comment(
          "COLUMN " + name + "." + column(column.name()),
          new Comment(column.description(), column.annotations()),
          new Comment(was.description(), was.annotations()));
    }
  }

  private void comment(String subject, Comment comment, Comment before) {
    if (!comment.literal().equals(before.literal())) {
      connection.executeOnce("COMMENT ON " + subject + " IS " + comment.literal());
    }
  }

  private String define(String table, Column column) {
    String definition = column(column.name()) + " " + PostgresTypes.declared(column.type());
    if (!column.isGenerated()) {
      return definition;
    }
    return definition
        + (column.type() == ColumnType.UUID
            ? " DEFAULT gen_random_uuid()"
            : " GENERATED BY DEFAULT AS IDENTITY (SEQUENCE NAME "
                + qualified(fresh("_granary_sequence_", table, List.of()))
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
    return columns.stream().map(SchemaWriter::column).collect(Collectors.joining(", "));
  }
}
