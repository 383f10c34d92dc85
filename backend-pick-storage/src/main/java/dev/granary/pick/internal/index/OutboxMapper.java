package dev.granary.pick.internal.index;

import dev.granary.sql.internal.jdbc.Mappers;
import java.util.List;
import org.apache.ibatis.annotations.Delete;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.annotations.Update;

/**
 * The outbox, the items that are set aside, and properties in transit. Lists are passed as arrays'
 * text.
 */
public interface OutboxMapper {
  Mappers<OutboxMapper> MAPPERS = new Mappers<>(OutboxMapper.class);

  /** An item that is set aside. */
  record FailureRow(String table, String uuid, int attempts, String reason) {}

  /** The types that have entries up to a sid, found by skipping through the index. */
  @Select(
      """
      WITH RECURSIVE found (type) AS (
        SELECT min(type) FROM _granary.outbox
        UNION ALL
        SELECT (SELECT min(type) FROM _granary.outbox WHERE type > found.type) FROM found WHERE type IS NOT NULL
      )
      SELECT type FROM found
      WHERE (SELECT min(sid) FROM _granary.outbox WHERE type = found.type) <= #{sid}
      """)
  List<Integer> types(long sid);

  @Delete("DELETE FROM _granary.outbox WHERE ctid = ANY (#{entries}::tid[])")
  void remove(String entries);

  @Delete("DELETE FROM _granary.outbox")
  void clear();

  @Insert(
      """
      INSERT INTO _granary.outbox (sid, uuid, type)
      SELECT _granary.last_sid(), unnest(#{uuids}::uuid[]), #{type}
      """)
  void add(int type, String uuids);

  @Insert(
      """
      INSERT INTO _granary.outbox (sid, uuid, type, attempts, due)
      VALUES (#{sid}, #{uuid}::uuid, #{type}, #{attempts}, clock_timestamp() + #{millis} * interval '1 ms')
      """)
  void addLater(long sid, String uuid, int type, int attempts, long millis);

  @Insert(
      """
      INSERT INTO _granary.acknowledged AS known VALUES (#{type}, 1)
      ON CONFLICT (type) DO UPDATE SET batches = known.batches + 1
      """)
  void acknowledge(int type);

  @Insert(
      """
      INSERT INTO _granary.set_aside VALUES (#{type}, #{uuid}::uuid, #{round}, #{attempts}, #{reason},
        CASE WHEN #{passing} THEN clock_timestamp() + interval '1 minute' END)
      ON CONFLICT (type, uuid) DO UPDATE
      SET round = excluded.round, attempts = excluded.attempts, reason = excluded.reason, due = excluded.due
      """)
  void setAside(int type, String uuid, long round, int attempts, String reason, boolean passing);

  @Select("SELECT EXISTS (SELECT FROM _granary.set_aside WHERE type = #{type})")
  boolean hasSetAside(int type);

  /** Forgets failures that a later round has overtaken. */
  @Delete(
      "DELETE FROM _granary.set_aside WHERE type = #{type} AND uuid = ANY (#{uuids}::uuid[]) AND"
          + " round < #{round}")
  void recovered(int type, String uuids, long round);

  @Delete("DELETE FROM _granary.set_aside WHERE round < #{round}")
  void recoveredAll(long round);

  @Insert(
      """
      WITH again AS (
        UPDATE _granary.set_aside SET due = clock_timestamp() + interval '1 minute' WHERE due <= now() RETURNING *
      )
      INSERT INTO _granary.outbox (sid, uuid, type, attempts)
      SELECT _granary.last_sid(), uuid, type, least(attempts, 1000) FROM again
      """)
  void retryDue();

  @Insert(
      """
      WITH again AS (DELETE FROM _granary.set_aside RETURNING *)
      INSERT INTO _granary.outbox (sid, uuid, type) SELECT _granary.last_sid(), uuid, type FROM again
      """)
  int retryAll();

  @Select(
      """
      SELECT coalesce(name, '(dropped)'), uuid::text, attempts, reason
      FROM _granary.set_aside LEFT JOIN _granary.item_types ON id = type ORDER BY type, uuid LIMIT 1000
      """)
  List<FailureRow> failures();

  @Select("SELECT count(*) FROM _granary.outbox")
  long pending();

  @Select("SELECT count(*) FROM _granary.set_aside")
  long failed();

  @Select("SELECT count(*) FROM _granary.transit")
  long inTransit();

  @Select("SELECT EXISTS (SELECT FROM _granary.transit WHERE sid <= #{sid} AND due IS NULL)")
  boolean hasUnsent(long sid);

  @Select("SELECT EXISTS (SELECT FROM _granary.transit)")
  boolean hasTransit();

  @Delete("DELETE FROM _granary.transit WHERE sid = ANY (#{sids}::bigint[])")
  void arrived(String sids);

  @Update(
      "UPDATE _granary.transit SET due = clock_timestamp() + interval '10 seconds' WHERE sid = ANY"
          + " (#{sids}::bigint[])")
  void delayed(String sids);
}
