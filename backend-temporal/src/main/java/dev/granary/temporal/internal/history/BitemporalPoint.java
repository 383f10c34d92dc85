package dev.granary.temporal.internal.history;

import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.temporal.internal.table.Layout;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.Optional;

/**
 * A point in valid and system time, as conditions on the versions of an alias {@code h}.
 *
 * @param valid empty for the versions that are open
 * @param known empty for all that the session sees
 */
public record BitemporalPoint(Optional<Instant> valid, Optional<Known> known) {
  /**
   * The transactions that had committed by a system time.
   *
   * @param later ids up to {@code highest} that committed afterwards, as an array's text
   */
  public record Known(Instant time, long highest, String later) {
    public static Known at(SqlConnection connection, Instant time) {
      Row found =
          connection
              .texts(
                  Sql.of(
"""
SELECT reached, ARRAY(
  SELECT id FROM _granary.transactions WHERE id = reached AND committed > given.time
  UNION SELECT id FROM _granary.transactions
  WHERE highest > id AND int8range(id, highest, '[]') @> reached AND committed > given.time)
FROM (SELECT ?::timestamptz AS time) AS given,
     LATERAL (SELECT coalesce((SELECT highest FROM _granary.transactions WHERE committed <= given.time
                               ORDER BY committed DESC LIMIT 1), 0) AS reached) AS last\
""")
                      .with(ColumnType.TIMESTAMP, time),
                  2)
              .get(0);
      return new Known(
          time, Long.parseLong(found.require("0", String.class)), found.require("1", String.class));
    }
  }

  public static BitemporalPoint at(Instant valid) {
    return new BitemporalPoint(Optional.of(valid), Optional.empty());
  }

  /** Whether the version, or definition, was believed. */
  public String believed() {
    return known.isEmpty() ? "h.ended IS NULL" : sees("h.created") + " AND NOT " + sees("h.ended");
  }

  /** Whether the version was believed to be true. */
  public String holds() {
    return believed()
        + valid.map(time -> " AND h.valid_from <= " + Times.literal(time)).orElse("")
        + " AND "
        + lasts();
  }

  /** The versions that hold, as a source with their columns' names. */
  public String source(Layout layout, String also) {
    return "(SELECT %s FROM %s AS h WHERE %s%s)"
        .formatted(layout.named("h"), layout.tracked().history(), holds(), also);
  }

  /**
   * A query for the version of one key, which steps over none of its others. No version starts
   * after its system time.
   */
  public String version(Layout layout, String keyCondition) {
    return "SELECT * FROM (SELECT * FROM %s AS h WHERE %s AND %s%s ORDER BY h.valid_from DESC LIMIT 1) AS h WHERE %s"
        .formatted(
            layout.tracked().history(),
            keyCondition,
            believed(),
            valid
                .or(() -> known.map(Known::time))
                .map(time -> " AND h.valid_from <= " + Times.literal(time))
                .orElse(""),
            lasts());
  }

  private String lasts() {
    return "(h.valid_to IS NULL"
        + valid.map(time -> " OR h.valid_to > " + Times.literal(time)).orElse("")
        + (known.isEmpty() ? "" : " OR (h.closed IS NOT NULL AND NOT " + sees("h.closed") + ")")
        + ")";
  }

  private String sees(String transaction) {
    Known then = known.orElseThrow();
    return "((%1$s <= %2$s AND %1$s <> ALL ('%3$s'::bigint[])) IS TRUE)"
        .formatted(transaction, then.highest(), then.later());
  }
}
