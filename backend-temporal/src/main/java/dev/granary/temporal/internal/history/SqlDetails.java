package dev.granary.temporal.internal.history;

import static java.util.Objects.requireNonNull;

import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.table.CatalogQueries;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.SqlFiles;
import dev.granary.value.Json;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What SQL has given a table beyond its definition. A snapshot stores it with that definition, for
 * a restore that has to make the table anew. Columns have their names in PostgreSQL.
 */
public record SqlDetails(List<Declared> columns, List<Rule> rules, List<Grant> grants) {
  public static final SqlDetails NONE = new SqlDetails(List.of(), List.of(), List.of());

  private static final String QUERY = SqlFiles.read(SqlDetails.class, "details.sql");

  /**
   * A column with a type or default of its own.
   *
   * @param serial the sequence that it owns, unless that is an identity's
   */
  public record Declared(
      String name, String declaration, @Nullable String serial, @Nullable String serialOptions) {}

  /**
   * A constraint or index, as the SQL on both sides of the table's name.
   *
   * @param foreign whether it is one of the definition's references
   */
  public record Rule(
      String name, boolean foreign, String before, String after, List<String> columns) {
    public String statement(String table) {
      return before + " " + table + " " + after;
    }
  }

  /** A privilege on the table or on one column. */
  public record Grant(@Nullable String column, String privilege, String grantee) {
    public String statement(String table) {
      return "GRANT %s %s ON %s TO %s"
          .formatted(
              privilege, column == null ? "" : "(" + Sql.quote(column) + ")", table, grantee);
    }
  }

  /** Those of each table of a schema as it is now. */
  public static Map<String, SqlDetails> present(SqlConnection connection, String schema) {
    return connection
        .run(CatalogQueries.rows(Sql.of(QUERY).with(ColumnType.TEXT, schema), RowReader.ofTexts(2)))
        .stream()
        .collect(
            Collectors.toMap(
                row -> row.require("0", String.class),
                row -> parse(row.require("1", String.class))));
  }

  /** Those that are stored with the definitions of a point, by the tables' ids. */
  public static Map<Integer, SqlDetails> stored(SqlConnection connection, BitemporalPoint point) {
    return connection
        .texts(
            Sql.of(
                "SELECT id, document::jsonb ->> 'sql' FROM _granary.definitions AS h WHERE "
                    + point.believed()),
            2)
        .stream()
        .filter(row -> row.get(1) != null)
        .collect(
            Collectors.toMap(
                row -> Integer.valueOf(row.require("0", String.class)),
                row -> parse(row.require("1", String.class))));
  }

  private static SqlDetails parse(String json) {
    return requireNonNull(Json.parse(json).as(SqlDetails.class));
  }
}
