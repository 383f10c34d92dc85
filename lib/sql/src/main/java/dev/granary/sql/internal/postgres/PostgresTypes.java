package dev.granary.sql.internal.postgres;

import dev.granary.schema.ColumnType;
import java.util.HexFormat;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;

/** How column types are declared, and how columns are named. */
public final class PostgresTypes {
  private static final String MARK = " (column)";

  /** A name that PostgreSQL keeps for its own columns gets one more mark. */
  private static final Pattern RESERVED =
      Pattern.compile("(tableoid|ctid|[xc]m(in|ax))( \\(column\\))*");

  private PostgresTypes() {}

  public static String declared(ColumnType type) {
    return switch (type) {
      case TEXT -> "text COLLATE \"C\"";
      case LONG -> "bigint";
      case DOUBLE -> "double precision";
      case DECIMAL -> "numeric";
      case BOOLEAN -> "boolean";
      case DATE -> "date";
      case TIMESTAMP -> "timestamptz";
      case UUID -> "uuid";
      case BYTES -> "bytea";
      case JSON -> "jsonb";
    };
  }

  /** The type for a built-in type's short name; empty for one that is used as its text form. */
  public static Optional<ColumnType> of(String name) {
    return Optional.ofNullable(
        switch (name) {
          case "text", "varchar" -> ColumnType.TEXT;
          case "int2", "int4", "int8", "smallserial", "serial", "bigserial" -> ColumnType.LONG;
          case "float8" -> ColumnType.DOUBLE;
          case "numeric" -> ColumnType.DECIMAL;
          case "bool" -> ColumnType.BOOLEAN;
          case "date" -> ColumnType.DATE;
          case "timestamptz" -> ColumnType.TIMESTAMP;
          case "uuid" -> ColumnType.UUID;
          case "bytea" -> ColumnType.BYTES;
          case "jsonb" -> ColumnType.JSON;
          default -> null;
        });
  }

  /** A column's name in PostgreSQL. */
  public static String physical(String column) {
    return RESERVED.matcher(column).matches() ? column + MARK : column;
  }

  /** The inverse of {@link #physical}. */
  public static String logical(String column) {
    return column.endsWith(MARK) && RESERVED.matcher(column).matches()
        ? column.substring(0, column.length() - MARK.length())
        : column;
  }

  /** A cell as its type's output function writes it, which a cast to text does not always do. */
  public static String textForm(String cell) {
    return "(CASE WHEN pg_catalog.num_nulls(%1$s) = 0 THEN pg_catalog.concat(%1$s) END)"
        .formatted(cell);
  }

  /** A value as the server reads it. */
  public static String format(ColumnType type, Object value) {
    return value instanceof byte[] bytes
        ? "\\x" + HexFormat.of().formatHex(bytes)
        : type.format(value);
  }

  /** Reads a value as the server writes it for Granary's sessions. */
  public static Object parse(ColumnType type, String text) {
    return switch (type) {
      case BYTES -> HexFormat.of().parseHex(text.replaceFirst("^\\\\x", ""));
      case BOOLEAN -> type.parse(text.equals("t") ? "true" : text.equals("f") ? "false" : text);
      case TIMESTAMP -> type.parse(text.replace(' ', 'T').replaceFirst("\\+00$", "Z"));
      default -> type.parse(text);
    };
  }
}
