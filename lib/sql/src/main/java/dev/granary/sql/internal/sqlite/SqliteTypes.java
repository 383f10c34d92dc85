package dev.granary.sql.internal.sqlite;

import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Default;
import dev.granary.sql.internal.rule.RuleWriter;
import dev.granary.sql.internal.statement.Sql;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * How column types are declared. SQLite picks a column's affinity from parts of the declared name:
 * "TEXT" keeps a decimal from being rounded, and "BLOB" keeps a negative zero's sign. A check on
 * each column keeps plain SQL to the forms that sort rightly and read back.
 */
public final class SqliteTypes {

  private SqliteTypes() {}

  /** A column's definition in CREATE TABLE. */
  public static String define(Column column, boolean notNull) {
    Column filled =
        column.isGenerated() && column.type() == ColumnType.UUID && column.defaultValue().isEmpty()
            ? column.withDefault(Default.NEW_UUID)
            : column;
    return define(column, (notNull ? " NOT NULL" : "") + defaultClause(filled));
  }

  /** As the other form, with any constraints, each after a space. */
  static String define(Column column, String constraints) {
    String name = Sql.quote(column.name());
    ColumnType type = column.type();
    return name
        + " "
        + declared(type)
        + (type == ColumnType.DECIMAL ? " COLLATE " + DecimalCollation.NAME : "")
        + constraints
        + (type == ColumnType.TEXT ? "" : " CHECK (" + check(type).formatted(name) + ")");
  }

  static String defaultClause(Column column) {
    return RuleWriter.defaultOf(SqliteRules.SYNTAX, column)
        .map(sql -> " DEFAULT (" + sql + ")")
        .orElse("");
  }

  /** The type for a declared name; empty for one that is used as its text form. */
  public static Optional<ColumnType> of(String declared) {
    String name = declared.toUpperCase(Locale.ROOT).strip();
    for (ColumnType type : ColumnType.values()) {
      if (declared(type).equals(name)) {
        return Optional.of(type);
      }
    }
    if (name.matches("(UNSIGNED BIG |TINY|SMALL|MEDIUM|BIG)?INT(EGER|2|4|8)?\\s*(\\(.*)?")) {
      return Optional.of(ColumnType.LONG);
    }
    if (name.contains("CHAR") || name.contains("CLOB")) {
      return Optional.of(ColumnType.TEXT);
    }
    return name.matches("REAL|FLOAT|DOUBLE( PRECISION)?")
        ? Optional.of(ColumnType.DOUBLE)
        : Optional.empty();
  }

  /** The collation that a column of a type must have for SQL to compare it by Granary's rules. */
  public static String collation(ColumnType type) {
    return type == ColumnType.DECIMAL ? DecimalCollation.NAME : "binary";
  }

  private static String declared(ColumnType type) {
    return switch (type) {
      case TEXT -> "TEXT";
      case LONG -> "INTEGER";
      case DOUBLE -> "DOUBLE_BLOB";
      case DECIMAL -> "DECIMAL_TEXT";
      case BOOLEAN -> "BOOLEAN";
      case DATE -> "DATE";
      case TIMESTAMP -> "TIMESTAMP_TEXT";
      case UUID -> "UUID_TEXT";
      case BYTES -> "BLOB";
      case JSON -> "JSON_TEXT";
    };
  }

  private static String check(ColumnType type) {
    return switch (type) {
      case TEXT -> throw new IllegalArgumentException("Affinity turns numbers into text");
      case LONG -> "typeof(%1$s) = 'integer' OR %1$s IS NULL";
      // Text and blobs sort above all numbers, and 9e999 is infinity.
      case DOUBLE -> "%1$s > -9e999 AND %1$s < 9e999";
      // Beside a REAL, text that spells a number is compared as one.
      case DECIMAL -> "%1$s <= CAST(9e999 AS REAL)";
      case BOOLEAN -> "%1$s IN (0, 1)";
      case DATE -> "%1$s IS date(%1$s, '+0 days')";
      case TIMESTAMP ->
          "%1$s GLOB '????-??-??T??:??:??.??????Z'"
              + " AND date(substr(%1$s, 1, 19), '+0 days') IS substr(%1$s, 1, 10)";
      case UUID ->
          "%1$s GLOB '????????-????-????-????-????????????' AND %1$s NOT GLOB '*[^0-9a-f-]*'";
      case BYTES -> "typeof(%1$s) = 'blob' OR %1$s IS NULL";
      case JSON -> "json_valid(%1$s) OR %1$s IS NULL";
    };
  }

  /**
   * Whether a condition is the one that keeps a column, given as SQL names it, to its type's form.
   */
  public static boolean isTypeCheck(String column, String condition) {
    return Stream.of(ColumnType.values())
        .anyMatch(
            type -> type != ColumnType.TEXT && check(type).formatted(column).equals(condition));
  }
}
