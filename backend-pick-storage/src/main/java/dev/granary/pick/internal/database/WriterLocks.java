package dev.granary.pick.internal.database;

import dev.granary.TransactionOptions.Isolation;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.query.Lock;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.Pipeline;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.server.PostgresLease;
import dev.granary.sql.internal.postgres.server.YieldingLocks;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;
import java.util.List;
import java.util.UUID;

/**
 * Keeps writers of different isolation levels from harming each other. Serializable ones need
 * nothing: each reads what the other writes, and PostgreSQL refuses one. That says nothing of
 * weaker ones, so those hold a lock on the table of types, which a change of definitions excludes,
 * and at read committed they lock rows before they read them.
 */
final class WriterLocks {
  /**
   * Each writer holds an advisory lock on this number plus the last sid drawn before it began. That
   * tells a snapshot which sids may still be in open transactions.
   */
  static final long SID_LOCKS = 0x67L << 56;

  static final String SID_LOCK =
      "pg_advisory_xact_lock_shared(" + SID_LOCKS + " + _granary.last_sid())";

  /** Every writer has a weaker lock on the outbox from its start. */
  static final String NO_OTHER_WRITER = "LOCK _granary.outbox IN SHARE ROW EXCLUSIVE MODE";

  /** Fails if a weaker writer is at work. */
  static final String NO_WEAK_WRITER = "LOCK _granary.item_types IN SHARE MODE NOWAIT";

  /** The first lock of a caller's transaction serves all its calls. */
  private static final String SID_LOCK_ONCE =
      "CASE WHEN coalesce(current_setting('granary.writing', true), '') = '' THEN"
          + " set_config('granary.writing', 'on', true) || "
          + SID_LOCK
          + "::text END";

  private final Lease lease;
  private final SqlConnection connection;
  private final Isolation isolation;
  private boolean alone;

  WriterLocks(Lease lease) {
    this.lease = lease;
    this.connection = lease.sql();
    this.isolation = lease.mode().isolation();
  }

  /** The lock on the outbox lets the first indexer wait for writers that do not fill it yet. */
  static TransactionMode writing(TransactionMode mode) {
    return mode.locking("LOCK _granary.outbox IN ROW EXCLUSIVE MODE");
  }

  /**
   * Waits until no weaker writer is at work. It comes before the first query, so that the
   * transaction sees all that those have written.
   */
  void beginAlone() {
    YieldingLocks.lockFirst((PostgresLease) lease, definersLock());
    alone = true;
  }

  /** Takes a writer's locks, and returns the stamp of the definitions. */
  long begin() {
    boolean joined = lease.mode().joined().isPresent();
    // A caller's moment may be older than the lock. The row's lock then fails if the definitions
    // have changed.
    Pipeline<Long> stamp =
        Pipeline.number(
            Sql.of(
                "SELECT stamp, "
                    + (joined ? SID_LOCK_ONCE : SID_LOCK)
                    + " FROM _granary.state"
                    + (joined && isolation == Isolation.SNAPSHOT ? " FOR SHARE" : "")));
    return connection.run(
        isolation == Isolation.SERIALIZABLE
            ? stamp
            : stamp.after(List.of(Sql.of("LOCK _granary.item_types IN ROW EXCLUSIVE MODE"))));
  }

  /** Waits for the writers whose work a change of definitions would not conflict with. */
  void beforeDefining() {
    connection.execute(definersLock());
  }

  private String definersLock() {
    return "LOCK _granary.item_types"
        + (isolation == Isolation.SERIALIZABLE ? "" : ", _granary.outbox")
        + " IN SHARE ROW EXCLUSIVE MODE";
  }

  /**
   * Whether each statement sees others' commits, so that what was read may change unless it is
   * locked.
   */
  boolean readsCommitted() {
    return isolation == Isolation.READ_COMMITTED;
  }

  /** Whether a weaker writer may have committed what this transaction cannot see. */
  boolean mayMissWrites() {
    return !alone && !readsCommitted();
  }

  /** Keeps all other writers from a type. */
  void lockAll(ItemType type, Lock waiting) {
    connection.execute(
        "LOCK "
            + ItemTable.name(type)
            + " IN SHARE ROW EXCLUSIVE MODE"
            + (waiting == Lock.NO_WAIT ? " NOWAIT" : ""));
  }

  /**
   * Keeps others from making, changing or deleting some items, so that the sids drawn from now on
   * are their highest. Making and deleting one writes its resource; a deleter has the item first,
   * so this takes them in that order too.
   */
  void lockItems(ItemType type, List<UUID> uuids) {
    Sql items =
        Sql.of("SELECT count(*) FROM (SELECT FROM " + ItemTable.name(type) + " AS t WHERE ")
            .append(ItemTable.hasUuid(uuids))
            .append(" ORDER BY uuid FOR NO KEY UPDATE) AS locked")
            .typed();
    Sql resources =
        Sql.of("INSERT INTO _granary.resources SELECT DISTINCT uuid, " + type.id())
            .append(" FROM unnest(?::uuid[]) AS uuid", ColumnType.TEXT, ItemTable.array(uuids))
            .append(" ORDER BY uuid ON CONFLICT (uuid) DO UPDATE SET type = excluded.type");
    connection.run(Pipeline.number(items).then(List.of(resources, items)));
  }
}
