package dev.granary.sql.internal.postgres.server;

import dev.granary.error.UnavailableException;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.Pipeline;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Row;
import java.util.List;

/**
 * How far a server has come.
 *
 * @param history names the cluster and its timeline. Positions of different histories say nothing
 *     of each other.
 * @param bytes of the log: written by a primary, or replayed by a replica
 * @param transactions for a primary, no transaction from this number on has ended; for a replica,
 *     all below it have
 * @param micros by the primary's clock: the time there, or that of the last commit that a replica
 *     has replayed
 * @param askedNanos by this process's clock, before the server was asked
 */
record WalPosition(String history, long bytes, long transactions, long micros, long askedNanos) {
  private static final String PRIMARY =
      """
      SELECT system_identifier || '/' || ('x' || left(pg_walfile_name(pg_current_wal_insert_lsn()), 8))::bit(32)::bigint,
        (pg_current_wal_insert_lsn() - '0/0')::bigint, pg_snapshot_xmax(pg_current_snapshot())::text::bigint,
        (extract(epoch FROM clock_timestamp()) * 1000000)::bigint
      FROM pg_control_system()\
      """;
  private static final String REPLICA =
      """
      SELECT system_identifier || '/' || greatest(timeline_id, min_recovery_end_timeline),
        (pg_last_wal_replay_lsn() - '0/0')::bigint, pg_snapshot_xmin(pg_current_snapshot())::text::bigint,
        coalesce((extract(epoch FROM pg_last_xact_replay_timestamp()) * 1000000)::bigint, 0)
      FROM pg_control_system(), pg_control_checkpoint(), pg_control_recovery() WHERE pg_is_in_recovery()\
      """;
  private static final RowReader READER =
      RowReader.ofTypes(
          List.of(ColumnType.TEXT, ColumnType.LONG, ColumnType.LONG, ColumnType.LONG));

  static WalPosition ofPrimary(SqlConnection connection) {
    return read(connection, PRIMARY);
  }

  static WalPosition ofReplica(SqlConnection connection) {
    return read(connection, REPLICA);
  }

  /**
   * Whether this replica has all that a primary had committed. The log also holds what no commit
   * has flushed yet, so the transactions may tell sooner.
   */
  boolean includes(WalPosition primary) {
    return history.equals(primary.history)
        && (bytes >= primary.bytes || transactions >= primary.transactions);
  }

  private static WalPosition read(SqlConnection connection, String query) {
    long asked = System.nanoTime();
    Row row =
        connection.run(Pipeline.rows(Sql.of(query), READER)).stream()
            .findFirst()
            .orElseThrow(() -> new UnavailableException("It is no standby."));
    return new WalPosition(
        row.require("0", String.class),
        row.require("1", Long.class),
        row.require("2", Long.class),
        row.require("3", Long.class),
        asked);
  }
}
