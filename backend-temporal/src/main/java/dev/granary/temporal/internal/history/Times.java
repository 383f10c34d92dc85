package dev.granary.temporal.internal.history;

import com.google.common.primitives.Longs;
import dev.granary.error.BadInputException;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Row;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Optional;
import java.util.stream.Stream;

/** Times in SQL. */
public final class Times {
  private static final Instant POSTGRES_EPOCH = Instant.parse("2000-01-01T00:00:00Z");
  private static final Table TIME = Table.of("time").column("time", ColumnType.TIMESTAMP);

  private Times() {}

  /** Cuts a time to the microsecond, and refuses one outside the years that can be stored. */
  public static Instant check(Instant time) {
    if (time.isBefore(Instant.parse("0001-01-01T00:00:00Z"))
        || !time.isBefore(Instant.parse("+10000-01-01T00:00:00Z"))) {
      throw new BadInputException("A time must be in the years 1 to 9999.");
    }
    return time.truncatedTo(ChronoUnit.MICROS);
  }

  public static String literal(Instant time) {
    return "'" + check(time) + "'::timestamptz";
  }

  public static String literal(Optional<Instant> time) {
    return time.map(Times::literal).orElse("NULL::timestamptz");
  }

  /** Reads the result of {@code timestamptz_send}, which is far quicker than parsing its text. */
  static Instant decode(byte[] sent) {
    return POSTGRES_EPOCH.plus(Longs.fromByteArray(sent), ChronoUnit.MICROS);
  }

  /** Runs a query of at most one time. */
  public static Optional<Instant> query(SqlConnection connection, String query) {
    try (Stream<Row> rows = connection.query(Sql.of(query), RowReader.of(TIME, TIME.shape()))) {
      return rows.findFirst().map(row -> row.get("time", Instant.class));
    }
  }
}
