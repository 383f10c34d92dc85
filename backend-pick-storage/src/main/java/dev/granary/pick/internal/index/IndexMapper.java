package dev.granary.pick.internal.index;

import dev.granary.sql.internal.jdbc.Mappers;
import java.util.List;
import org.apache.ibatis.annotations.Delete;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.annotations.Update;

/** The indexes that a store has made, and how far each is. */
public interface IndexMapper {
  Mappers<IndexMapper> MAPPERS = new Mappers<>(IndexMapper.class);

  /** An index, which is building, live or retired, and the last round that it is known to hold. */
  record IndexRow(String name, String state, long round) {
    boolean isLive() {
      return state.equals("live");
    }

    boolean isRetired() {
      return state.equals("retired");
    }
  }

  /**
   * What makes an index a store's own: the database that made it, and a name under the store's
   * present prefix.
   */
  record Owner(String database, String stem) {}

  /** With the cluster's identity, it differs in every copy of the database but a physical one. */
  @Select("SELECT oid::text FROM pg_database WHERE datname = current_database()")
  String localIdentity();

  @Select("SELECT store FROM _granary.state")
  String store();

  @Select("SELECT indexed FROM _granary.state")
  boolean isIndexed();

  /** Waits for the writers that do not fill the outbox, but not so long that others suffer. */
  @Update(
      "SET LOCAL lock_timeout = '300ms'; LOCK _granary.outbox IN SHARE MODE; UPDATE _granary.state"
          + " SET indexed = true")
  void startOutbox();

  @Select(
      "SELECT name, state, round FROM _granary.indexes WHERE owner = #{database} AND"
          + " starts_with(name, #{stem})")
  List<IndexRow> indexes(Owner owner);

  @Insert("INSERT INTO _granary.indexes (name, owner, state) VALUES (#{name}, #{owner}, 'retired')")
  void add(String name, String owner);

  @Update("UPDATE _granary.indexes SET state = #{to} WHERE name = #{name} AND state = #{from}")
  int move(String name, String from, String to);

  @Update("UPDATE _granary.indexes SET state = 'retired' WHERE name = #{name}")
  void retire(String name);

  @Update("UPDATE _granary.indexes SET state = 'retired' WHERE name <> #{name}")
  void retireOthers(String name);

  /** Locks every index's row, in the order in which a batch writes them, to avoid deadlocks. */
  @Select("SELECT name FROM _granary.indexes ORDER BY name COLLATE \"C\" FOR UPDATE")
  List<String> lockAll();

  @Delete("DELETE FROM _granary.indexes WHERE name = #{name}")
  int remove(String name);

  /** They may belong to the database that this one was copied from. */
  @Delete(
      "DELETE FROM _granary.indexes WHERE owner <> #{database} OR NOT starts_with(name, #{stem})")
  void forgetForeign(Owner owner);

  @Update("UPDATE _granary.indexes SET round = greatest(round, #{round}) WHERE name = #{name}")
  void reached(String name, long round);

  @Select("SELECT pg_try_advisory_xact_lock(hashtext('granary build'))")
  boolean tryLockBuilding();

  /** Whether anyone holds that lock. */
  @Select(
      """
      SELECT EXISTS (
        SELECT FROM pg_locks JOIN pg_database ON pg_database.oid = database
        WHERE datname = current_database() AND locktype = 'advisory' AND objsubid = 1
          AND objid = hashtext('granary build')::oid)
      """)
  boolean hasBuilder();

  @Select("SELECT coalesce(max(round), 0) FROM _granary.indexes WHERE name = #{name}")
  long round(String name);

  @Select("SELECT coalesce(pg_sequence_last_value('_granary.rounds'), 0)")
  long lastRound();

  @Select("SELECT pg_current_xact_id()::text::bigint")
  long transaction();

  /** Whether this cluster began a transaction, and has not committed it. */
  @Select(
      """
      SELECT CASE WHEN id < pg_current_xact_id() THEN pg_xact_status(id) IS DISTINCT FROM 'committed'
                  ELSE false END
      FROM (SELECT #{transaction}::text::xid8 AS id) AS given
      """)
  boolean isUnfinished(long transaction);

  /** Numbers a transfer of properties, and makes others wait for it. No type has the id 0. */
  @Select(
      """
      INSERT INTO _granary.acknowledged AS known VALUES (0, 1)
      ON CONFLICT (type) DO UPDATE SET batches = known.batches + 1 RETURNING batches
      """)
  long nextTransfer();
}
