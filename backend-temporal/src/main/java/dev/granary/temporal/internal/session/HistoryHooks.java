package dev.granary.temporal.internal.session;

import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.Pipeline;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.table.WriteHooks;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.temporal.internal.table.TrackedTable;
import java.time.Clock;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * What every transaction tells the triggers that record history: who writes and why, the valid
 * time, and at the commit the system time.
 */
record HistoryHooks(TemporalDatabase site, AuditNote note) implements WriteHooks {
  /** A table's first write checks, in a session, that its triggers fit its definition. */
  @Override
  public boolean allows(Table table) {
    return TrackedTable.isAggregate(table) || site.inStep().getIfPresent(table) != null;
  }

  @Override
  public Map<String, String> settings() {
    return settings(site.now());
  }

  Map<String, String> settings(Instant validTime) {
    Map<String, String> settings = new HashMap<>(note.settings());
    settings.put("granary.stamps_itself", "on");
    settings.put("granary.now", validTime.toString());
    return settings;
  }

  /**
   * The time is sent before the write has waited for any lock. The server adds that wait, unless
   * the application has a clock of its own.
   */
  @Override
  public List<Sql> beforeCommit() {
    return List.of(
        checkReferences(),
        stamp(
            site.now(),
            site.clock().equals(Clock.systemUTC())
                ? " + (clock_timestamp() - transaction_timestamp())"
                : ""));
  }

  static void beforeCommit(SqlConnection connection, Instant systemTime) {
    connection.run(Pipeline.number(stamp(systemTime, "")).after(List.of(checkReferences())));
  }

  /** It comes first, as it may wait for a writer that waits for the stamp's lock. */
  private static Sql checkReferences() {
    return Sql.of("SET CONSTRAINTS ALL IMMEDIATE");
  }

  private static Sql stamp(Instant time, String since) {
    return Sql.of(
            "SELECT _granary.stamp(_granary.setting('transaction')::bigint, ?::timestamptz"
                + since
                + ")")
        .with(ColumnType.TIMESTAMP, time);
  }
}
