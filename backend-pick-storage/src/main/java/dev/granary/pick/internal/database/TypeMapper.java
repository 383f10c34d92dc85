package dev.granary.pick.internal.database;

import dev.granary.pick.internal.type.ItemType;
import dev.granary.sql.internal.jdbc.Mappers;
import java.util.List;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.annotations.Update;

/** Item types, and what is done to all items of one. */
public interface TypeMapper {
  Mappers<TypeMapper> MAPPERS = new Mappers<>(TypeMapper.class);

  /** A type's definition as JSON. */
  record TypeRow(int id, String definition) {
    public ItemType parse() {
      return ItemType.parse(id, definition);
    }
  }

  @Select("SELECT id, definition FROM _granary.item_types WHERE NOT dropped")
  List<TypeRow> live();

  @Select("SELECT id, definition FROM _granary.item_types WHERE id = #{id}")
  TypeRow type(int id);

  @Select("SELECT nextval('_granary.type_ids')")
  int nextId();

  @Insert(
      """
      INSERT INTO _granary.item_types VALUES (#{id}, #{name}, #{resident}, false, #{definition}::jsonb)
      ON CONFLICT (id) DO UPDATE
      SET name = excluded.name, resident = excluded.resident, dropped = false, definition = excluded.definition
      """)
  void save(int id, String name, boolean resident, String definition);

  @Update("UPDATE _granary.item_types SET dropped = true WHERE id = #{id}")
  void drop(int id);

  @Update("UPDATE _granary.state SET stamp = #{stamp}")
  void restamp(long stamp);

  /** Has all documents of a type written again. */
  @Insert(
      """
      INSERT INTO _granary.outbox (sid, uuid, type)
      SELECT (SELECT _granary.last_sid()), uuid, #{id} FROM _granary.items_${id}
      WHERE (SELECT indexed FROM _granary.state)
      """)
  void enqueue(int id);

  @Insert(
      """
      INSERT INTO _granary.transit (sid, uuid, type)
      SELECT nextval('_granary.sids'), uuid, #{id} FROM _granary.items_${id}
      """)
  void eraseRemoteProperties(int id);

  /** Dropped types that no snapshot has. */
  @Select(
      """
      SELECT id FROM _granary.item_types
      WHERE dropped AND id NOT IN (SELECT type FROM _granary.snapshot_types)
      """)
  List<Integer> unused();

  @Update(
      """
      WITH history AS (DELETE FROM _granary.sheets WHERE type = #{id} RETURNING uuid),
      items AS (SELECT DISTINCT uuid FROM history),
      resources AS (DELETE FROM _granary.resources r USING items WHERE r.uuid = items.uuid),
      named AS (DELETE FROM _granary.named_sheets n USING items WHERE n.uuid = items.uuid),
      blobs AS (UPDATE _granary.blobs SET state = 'doomed' FROM items WHERE item = items.uuid)
      DELETE FROM _granary.item_types WHERE id = #{id};
      DROP TABLE _granary.items_${id}
      """)
  void remove(int id);
}
