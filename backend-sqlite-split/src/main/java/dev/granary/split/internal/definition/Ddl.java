package dev.granary.split.internal.definition;

import static java.util.stream.Collectors.joining;

import dev.granary.schema.Check;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.split.internal.catalog.SplitFormat;
import dev.granary.sql.internal.rule.RuleWriter;
import dev.granary.sql.internal.sqlite.SqliteRules;
import dev.granary.sql.internal.sqlite.SqliteTypes;
import dev.granary.sql.internal.statement.Sql;
import java.util.ArrayList;
import java.util.List;

/** The text of definitions, laid out to be read in a SQLite shell. */
final class Ddl {
  private Ddl() {}

  static String createTable(Table table, List<Reference> foreignKeys) {
    List<Column> key = table.keyColumns().stream().map(table::column).toList();
    boolean keyIsRowId = key.size() == 1 && key.get(0).type() == ColumnType.LONG;
    // Programs that lack the decimal collation can still scan a table that has row ids.
    boolean rowIds = keyIsRowId || key.stream().anyMatch(part -> part.type() == ColumnType.DECIMAL);
    List<String> parts = new ArrayList<>();
    table.columns().forEach(column -> parts.add(SqliteTypes.define(column, column.isRequired())));
    parts.add(
        "CONSTRAINT %s PRIMARY KEY (%s%s)"
            .formatted(
                SplitFormat.KEY_CONSTRAINT,
                Sql.quote(table.keyColumns()),
                keyIsRowId && key.get(0).isGenerated() ? " AUTOINCREMENT" : ""));
    foreignKeys.forEach(reference -> parts.add(foreignKey(reference)));
    table.checks().forEach(check -> parts.add(check(table, check)));
    return "CREATE TABLE "
        + SplitFormat.in("main", table.name())
        + parts.stream().collect(joining(",\n  ", " (\n  ", "\n)"))
        + (rowIds ? "" : " WITHOUT ROWID");
  }

  static String foreignKey(Reference reference) {
    return "FOREIGN KEY (%s) REFERENCES %s (%s)%s DEFERRABLE INITIALLY DEFERRED"
        .formatted(
            Sql.quote(reference.columns()),
            Sql.quote(SplitFormat.physical(reference.target())),
            Sql.quote(reference.targetColumns()),
            RuleWriter.onDelete(reference));
  }

  static String check(Table table, Check check) {
    return "CONSTRAINT " + Sql.quote(check.name()) + " CHECK (" + rules(table).check(check) + ")";
  }

  static String createIndex(String name, Table table, Index index) {
    return "CREATE %sINDEX main.%s ON %s %s"
        .formatted(
            index.unique() ? "UNIQUE " : "",
            name,
            Sql.quote(SplitFormat.physical(table.name())),
            rules(table).index(index));
  }

  private static RuleWriter rules(Table table) {
    return new RuleWriter(SqliteRules.SYNTAX, table, Sql::quote);
  }
}
