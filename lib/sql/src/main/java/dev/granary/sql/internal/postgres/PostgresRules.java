package dev.granary.sql.internal.postgres;

import dev.granary.internal.CaseFolding;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.rule.RuleSyntax;
import dev.granary.sql.internal.statement.Sql;
import java.util.Optional;
import java.util.stream.IntStream;

/** Rules in PostgreSQL's words. */
public enum PostgresRules implements RuleSyntax {
  SYNTAX;

  /**
   * The first and last of the ranges that most text is in, and that {@code translate} should find
   * early.
   */
  private static final String COMMON = "az @ßſаџάώ";

  /**
   * A step of a format: the function that folds case. PostgreSQL's own depend on its locale and
   * version.
   */
  public static void createFoldCase(SqlConnection connection) {
    int[] letters =
        IntStream.concat(
                IntStream.range(0, COMMON.length() / 2)
                    .flatMap(
                        pair ->
                            IntStream.rangeClosed(
                                COMMON.charAt(2 * pair), COMMON.charAt(2 * pair + 1))),
                CaseFolding.table().keySet().stream().mapToInt(Integer::intValue))
            .distinct()
            .toArray();
    String from = new String(letters, 0, letters.length);
    connection.executeOnce(
        """
        CREATE FUNCTION _granary.%1$s(text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
          RETURN CASE WHEN octet_length($1) = length($1) THEN lower($1 COLLATE "C") ELSE translate(lower($1 COLLATE "C"), %2$s, %3$s) END;
        GRANT EXECUTE ON FUNCTION _granary.%1$s(text) TO PUBLIC\
        """
            .formatted(FOLD, Sql.literal(from), Sql.literal(CaseFolding.fold(from))));
  }

  @Override
  public String literal(ColumnType type, Object value) {
    return Sql.literal(PostgresTypes.format(type, value))
        + "::"
        + (type == ColumnType.TEXT ? "text" : PostgresTypes.declared(type));
  }

  @Override
  public String textOrder() {
    return " COLLATE \"C\"";
  }

  @Override
  public String position() {
    return "pg_catalog.strpos";
  }

  @Override
  public String tail(String cell, int length) {
    return "pg_catalog.right(" + cell + ", " + length + ")";
  }

  @Override
  public String foldCase(String cell) {
    return "(_granary." + FOLD + "(" + cell + ") COLLATE \"C\")";
  }

  @Override
  public String now(ColumnType type) {
    return type == ColumnType.DATE
        ? "(pg_catalog.statement_timestamp() AT TIME ZONE 'UTC'::text)::date"
        : "pg_catalog.statement_timestamp()";
  }

  @Override
  public String newUuid() {
    return "pg_catalog.gen_random_uuid()";
  }

  @Override
  public Optional<Column> column(Table table, String name) {
    return Optional.of(PostgresTypes.logical(name)).filter(table::hasColumn).map(table::column);
  }
}
