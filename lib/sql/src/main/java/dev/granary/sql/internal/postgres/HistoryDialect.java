package dev.granary.sql.internal.postgres;

import static java.util.stream.Collectors.joining;

import dev.granary.schema.Column;
import dev.granary.sql.internal.statement.Sql;
import java.util.Optional;

/**
 * PostgreSQL, for the rows of the past, which may hold a native value as its text. An enum may have
 * changed or gone since, so its labels are ordered by their places in a list.
 */
public final class HistoryDialect extends PostgresDialect {
  public static final HistoryDialect INSTANCE = new HistoryDialect();

  private HistoryDialect() {
    super(refusal -> Optional.empty());
  }

  @Override
  public String equatable(Column column, String cell) {
    if (labels(column).isPresent()) {
      return cell + "::text";
    }
    // The past keeps text in the collation C, and the table had it in the database's.
    boolean collated =
        order(column)
            .filter(order -> order.type().matches("bpchar|(bpchar|text|character varying)\\[]"))
            .isPresent();
    return collated
        ? "(" + super.equatable(column, cell) + " COLLATE \"default\")"
        : super.equatable(column, cell);
  }

  @Override
  public String comparable(Column column, String cell) {
    return labels(column)
        .map(labels -> "pg_catalog.array_position(" + labels + ", " + cell + "::text)")
        .orElseGet(() -> super.comparable(column, cell));
  }

  @Override
  public String parameter(Column column, boolean equality) {
    return labels(column)
        .map(labels -> equality ? "?::text" : comparable(column, "?"))
        .orElseGet(() -> super.parameter(column, equality));
  }

  @Override
  public String shown(Column column, String comparable) {
    return labels(column).map(labels -> "(" + labels + ")[" + comparable + "]").orElse(comparable);
  }

  /**
   * An array of the labels that the type has now, if the recorded ones are among those and in the
   * same order, and otherwise of these.
   */
  private static Optional<String> labels(Column column) {
    return order(column)
        .filter(NativeTypes::isEnum)
        .map(
            order ->
                """
                (SELECT CASE WHEN ARRAY(SELECT one FROM pg_catalog.unnest(present) AS one WHERE one = ANY (recorded)) = recorded
                   THEN present ELSE recorded END
                 FROM (SELECT ARRAY[%s]::text[], ARRAY(SELECT enumlabel::text COLLATE "default" FROM pg_catalog.pg_enum WHERE enumtypid = pg_catalog.to_regtype(%s) ORDER BY enumsortorder))
                   AS labels (recorded, present))\
                """
                    .formatted(
                        order.labels().stream().map(Sql::literal).collect(joining(", ")),
                        Sql.literal(order.type())));
  }
}
