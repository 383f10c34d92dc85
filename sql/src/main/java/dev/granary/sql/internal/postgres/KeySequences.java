package dev.granary.sql.internal.postgres;

import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;

/** The sequences behind generated keys. */
public final class KeySequences {
  /**
   * Moves a sequence up to a number. Over a short way it takes steps, since setval could move back
   * past what others have drawn meanwhile.
   */
  private static final String RAISE =
      """
      SELECT coalesce(CASE WHEN highest - reached > 10000 THEN setval(sequence, highest)
        ELSE (SELECT max(drawn) FROM (SELECT nextval(sequence) FROM generate_series(1, highest - reached)) AS steps (drawn))
        END, 0)
      FROM (SELECT ?::regclass AS sequence, ?::bigint AS highest) AS given,
        coalesce(pg_sequence_last_value(sequence), 0) AS reached
      WHERE highest > reached UNION ALL SELECT 0\
      """;

  private KeySequences() {}

  /**
   * Makes sure that a sequence, given by its name or oid, hands out only numbers above this one.
   */
  public static void raise(SqlConnection connection, String sequence, long highest) {
    connection.number(Sql.of(RAISE).with(ColumnType.TEXT, sequence).with(ColumnType.LONG, highest));
  }
}
