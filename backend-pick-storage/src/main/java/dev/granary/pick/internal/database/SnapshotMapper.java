package dev.granary.pick.internal.database;

import dev.granary.sql.internal.jdbc.Mappers;
import java.util.List;
import org.apache.ibatis.annotations.Delete;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.annotations.Update;
import org.jspecify.annotations.Nullable;

/** Snapshots, with the definitions of their moment. */
public interface SnapshotMapper {
  Mappers<SnapshotMapper> MAPPERS = new Mappers<>(SnapshotMapper.class);

  /** Lets one at a time make, restore or drop a snapshot, or remove what none needs. */
  String LOCK = "LOCK _granary.snapshots IN EXCLUSIVE MODE";

  /** A snapshot, made at a number of microseconds since 1970. */
  record SnapshotRow(long id, String name, long created) {}

  @Select(
      "SELECT id, name, (extract(epoch FROM created) * 1000000)::bigint FROM _granary.snapshots"
          + " ORDER BY id")
  List<SnapshotRow> list();

  @Select("SELECT unseen FROM _granary.snapshots WHERE id = #{id}")
  @Nullable String unseen(long id);

  @Select("SELECT type, definition FROM _granary.snapshot_types WHERE snapshot = #{id}")
  List<TypeMapper.TypeRow> types(long id);

  @Select("SELECT _granary.last_sid()")
  long lastSid();

  /** The highest sid, up to a given one, that no open transaction can have or draw. */
  @Select(
      """
      SELECT least(#{last}, min(((classid::bigint << 32) | objid::bigint) - #{locks})) FROM pg_locks
      WHERE locktype = 'advisory' AND objsubid = 1 AND classid::bigint >> 24 = #{locks} >> 56
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
      """)
  long settled(long last, long locks);

  /** Records a snapshot. It is one statement, so its sids and its definitions are of one moment. */
  @Insert(
      """
      WITH seen AS (
        SELECT sid, sid - row_number() OVER (ORDER BY sid) AS run
        FROM _granary.sheets WHERE sid > #{settled}
      ), made AS (
        INSERT INTO _granary.snapshots (name, created, unseen)
        SELECT #{name}, clock_timestamp(),
               int8multirange(int8range(#{settled} + 1, NULL)) - coalesce(range_agg(sids), '{}')
        FROM (SELECT int8range(min(sid), max(sid), '[]') AS sids FROM seen GROUP BY run) AS runs
        RETURNING id
      )
      INSERT INTO _granary.snapshot_types
      SELECT made.id, types.id, definition FROM made, _granary.item_types AS types WHERE NOT dropped
      """)
  void add(String name, long settled);

  @Delete("DELETE FROM _granary.snapshots WHERE id = #{id}")
  int remove(long id);

  /** Gives every named sheet that has changed since a snapshot the content that it had. */
  @Update(
      """
      WITH changed AS (
        SELECT DISTINCT type, uuid, name FROM unnest(#{unseen}::int8multirange) AS run JOIN _granary.sheets
          ON sid >= lower(run) AND sid < coalesce(upper(run), 9223372036854775807)
        WHERE name <> '' AND type = ANY (#{types}::integer[])
      ), written AS (
        INSERT INTO _granary.sheets (sid, uuid, type, name, properties)
        SELECT nextval('_granary.sids'), uuid, type, name,
               (SELECT properties FROM _granary.sheets AS earlier
                WHERE (earlier.type, earlier.uuid, earlier.name) = (changed.type, changed.uuid, changed.name)
                  AND NOT sid <@ #{unseen}::int8multirange
                ORDER BY sid DESC LIMIT 1)
        FROM changed
        RETURNING *
      ), ended AS (
        DELETE FROM _granary.named_sheets AS named USING written
        WHERE (named.uuid, named.name) = (written.uuid, written.name) AND written.properties IS NULL
      )
      INSERT INTO _granary.named_sheets
      SELECT uuid, name, type, sid FROM written WHERE properties IS NOT NULL
      ON CONFLICT (uuid, name) DO UPDATE SET sid = excluded.sid
      """)
  void restoreNamedSheets(String unseen, String types);
}
