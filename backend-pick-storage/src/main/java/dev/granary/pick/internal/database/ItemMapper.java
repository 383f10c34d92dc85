package dev.granary.pick.internal.database;

import dev.granary.sql.internal.jdbc.Mappers;
import java.util.List;
import org.apache.ibatis.annotations.Delete;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.annotations.Update;

/** What is known of single items, whatever their type. */
public interface ItemMapper {
  Mappers<ItemMapper> MAPPERS = new Mappers<>(ItemMapper.class);

  /** An item's type. */
  record Resource(String uuid, int type) {}

  /** An item's current sid. */
  record Sid(String uuid, long sid) {}

  /** A named sheet's JSON. */
  record Sheet(String name, String properties) {}

  @Select("SELECT uuid::text, type FROM _granary.resources WHERE uuid = ANY (#{uuids}::uuid[])")
  List<Resource> resources(String uuids);

  @Select("SELECT uuid::text, sid FROM _granary.items_${type} WHERE uuid = ANY (#{uuids}::uuid[])")
  List<Sid> sids(int type, String uuids);

  @Select(
      """
      SELECT named.name, properties FROM _granary.named_sheets AS named JOIN _granary.sheets USING (sid)
      WHERE named.uuid = #{uuid}::uuid ORDER BY named.name COLLATE "C"
      """)
  List<Sheet> sheets(String uuid);

  /** Makes a concurrent deletion, purge or change of a named sheet conflict with the caller. */
  @Update("UPDATE _granary.resources SET type = type WHERE uuid = #{uuid}::uuid")
  void touch(String uuid);

  @Select(
      """
      WITH written AS (
        INSERT INTO _granary.sheets (sid, uuid, type, name, properties)
        VALUES (nextval('_granary.sids'), #{uuid}::uuid, #{type}, #{name}, #{properties}::jsonb)
        RETURNING uuid, name, type, sid
      )
      INSERT INTO _granary.named_sheets SELECT * FROM written
      ON CONFLICT (uuid, name) DO UPDATE SET sid = excluded.sid
      RETURNING sid
      """)
  long putSheet(String uuid, int type, String name, String properties);

  @Insert(
      """
      WITH ended AS (
        DELETE FROM _granary.named_sheets WHERE uuid = #{uuid}::uuid AND name = #{name} RETURNING *
      )
      INSERT INTO _granary.sheets (sid, uuid, type, name)
      SELECT nextval('_granary.sids'), uuid, type, name FROM ended
      """)
  int removeSheet(String uuid, String name);

  @Delete("DELETE FROM _granary.items_${type} WHERE uuid = #{uuid}::uuid")
  void delete(int type, String uuid);

  @Delete(
      """
      WITH history AS (DELETE FROM _granary.sheets WHERE type = #{type} AND uuid = #{uuid}::uuid),
      unsent AS (DELETE FROM _granary.transit WHERE uuid = #{uuid}::uuid AND properties IS NOT NULL),
      blobs AS (UPDATE _granary.blobs SET state = 'doomed' WHERE item = #{uuid}::uuid)
      DELETE FROM _granary.resources WHERE uuid = #{uuid}::uuid
      """)
  void forget(int type, String uuid);
}
