package dev.granary.sql.internal.postgres;

import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The sequences behind generated keys. */
public final class KeySequences {
  /**
   * Moves a sequence up to a number. Over a short way it takes steps, since setval could move back
   * past what others have drawn meanwhile.
   */
  public static final String RAISE =
      """
      SELECT coalesce(CASE WHEN highest - reached > 10000 THEN pg_catalog.setval(sequence, highest) ELSE (
        SELECT pg_catalog.max(drawn)
        FROM (SELECT pg_catalog.nextval(sequence) FROM pg_catalog.generate_series(1, highest - reached)) AS steps (drawn)) END, 0)
      FROM (SELECT ?::regclass AS sequence, ?::bigint AS highest) AS given,
           coalesce(pg_catalog.pg_sequence_last_value(sequence), 0) AS reached
      WHERE highest > reached
      UNION ALL SELECT 0\
      """;

  private KeySequences() {}

  /**
   * Makes sure that a sequence, given by its name or oid, hands out only numbers above this one.
   */
  public static void raise(SqlConnection connection, String sequence, long highest) {
    connection.number(raising(sequence, highest));
  }

  /** The statement of {@link #raise}. */
  public static Sql raising(String sequence, long highest) {
    return Sql.of(RAISE).with(ColumnType.TEXT, sequence).with(ColumnType.LONG, highest);
  }

  /** The last number that a sequence, given by its name or oid, has handed out, or 0. */
  public static long reached(SqlConnection connection, String sequence) {
    return connection.number(
        Sql.of("SELECT coalesce(pg_sequence_last_value(?::regclass), 0)")
            .with(ColumnType.TEXT, sequence));
  }

  /** The next numbers of a sequence, given by its name or oid. */
  public static List<Long> draw(SqlConnection connection, String sequence, int count) {
    return connection
        .texts(
            Sql.of("SELECT nextval(?::regclass) FROM generate_series(1, ?::bigint)")
                .with(ColumnType.TEXT, sequence)
                .with(ColumnType.LONG, (long) count),
            1)
        .stream()
        .map(row -> Long.valueOf(row.require("0", String.class)))
        .toList();
  }

  /**
   * Draws keys for rows of one shape that lack theirs, or moves the sequence past those that they
   * give.
   */
  public static List<Row> withKeys(
      SqlConnection connection, String sequence, String key, List<Row> rows) {
    if (rows.get(0).has(key)) {
      raise(
          connection,
          sequence,
          rows.stream().mapToLong(row -> row.require(key, Long.class)).max().orElse(0));
      return rows;
    }
    Row.Shape shape = rows.get(0).with(key, null).shape();
    List<Row> keyed = new ArrayList<>();
    for (Long drawn : draw(connection, sequence, rows.size())) {
      @Nullable Object[] values = new Object[shape.columns().size()];
      for (int index = 0; index < values.length - 1; index++) {
        values[index] = rows.get(keyed.size()).get(index);
      }
      values[values.length - 1] = drawn;
      keyed.add(shape.row(values));
    }
    return keyed;
  }
}
