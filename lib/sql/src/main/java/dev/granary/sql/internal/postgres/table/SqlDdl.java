package dev.granary.sql.internal.postgres.table;

import com.google.common.hash.Hashing;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresTypes;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Row;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Schema changes as statements. */
final class SqlDdl implements Ddl {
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

  SqlDdl(SqlConnection connection, SchemaCatalog catalog) {
    this.connection = connection;
    this.catalog = catalog;
  }

  @Override
  public void createTable(Table table) {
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
  public void dropTables(List<String> tables) {
    connection.executeOnce(
        "DROP TABLE " + tables.stream().map(this::qualified).collect(Collectors.joining(", ")));
  }

  @Override
  public void addColumn(String name, Column column, @Nullable Object fill) {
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

  @Override
  public void dropColumn(String table, String column) {
    alterTable(table, "DROP COLUMN " + column(column));
  }

  @Override
  public void renameColumn(String table, String from, String to) {
    alterTable(table, "RENAME COLUMN " + column(from) + " TO " + column(to));
  }

  @Override
  public void addIndex(String table, Index index, String prefix) {
    connection.executeOnce(
        "CREATE %sINDEX %s ON %s (%s)"
            .formatted(
                index.unique() ? "UNIQUE " : "",
                fresh(prefix, table, index.columns()),
                qualified(table),
                names(index.columns())));
  }

  /**
   * A foreign key rests on any unique index of its columns, in whatever order: it moves to another.
   */
  @Override
  public void dropIndex(String table, String index) {
    String name = qualified(index);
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
  public void addReference(String table, Reference reference) {
    List<String> identity =
        Stream.concat(reference.columns().stream(), Stream.of(reference.target())).toList();
    alterTable(
        table,
        "ADD CONSTRAINT %s FOREIGN KEY (%s) REFERENCES %s (%s) DEFERRABLE INITIALLY DEFERRED"
            .formatted(
                fresh(FOREIGN_KEY, table, identity),
                names(reference.columns()),
                qualified(reference.target()),
                names(reference.targetColumns())));
  }

  @Override
  public void dropConstraint(String table, String constraint) {
    alterTable(table, "DROP CONSTRAINT " + Sql.quote(constraint));
  }

  @Override
  public void comment(String table, @Nullable String column, @Nullable String text) {
    connection.executeOnce(
        "COMMENT ON %s IS %s"
            .formatted(
                column == null
                    ? "TABLE " + qualified(table)
                    : "COLUMN " + qualified(table) + "." + column(column),
                text == null ? "NULL" : Sql.literal(text)));
  }

  @Override
  public Relation relation(String table) {
    return catalog.find(connection, table).orElseThrow().relation;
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
    return columns.stream().map(SqlDdl::column).collect(Collectors.joining(", "));
  }
}
