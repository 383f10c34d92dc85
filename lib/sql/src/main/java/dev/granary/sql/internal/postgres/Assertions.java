package dev.granary.sql.internal.postgres;

import dev.granary.sql.internal.statement.Sql;

/** Conditions that the server checks in the middle of a pipeline, where the client cannot. */
public final class Assertions {
  private Assertions() {}

  /**
   * A statement that fails, and so rolls its transaction back, unless a condition is true. Plain
   * SQL cannot raise an error, so it casts a text that explains itself in the server's log.
   */
  public static Sql that(Sql condition) {
    return Sql.of("SELECT (CASE WHEN ")
        .append(condition)
        .append(" THEN '0' ELSE 'Granary repeats this call in a session' END)::integer");
  }
}
