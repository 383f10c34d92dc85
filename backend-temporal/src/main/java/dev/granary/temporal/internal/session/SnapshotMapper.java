package dev.granary.temporal.internal.session;

import dev.granary.sql.internal.jdbc.Mappers;
import java.util.List;
import org.apache.ibatis.annotations.Delete;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Select;

/** Named system times. */
public interface SnapshotMapper {
  Mappers<SnapshotMapper> MAPPERS = new Mappers<>(SnapshotMapper.class);

  /** Lets one at a time make, restore or drop a snapshot, or prune. */
  String LOCK = "LOCK _granary.snapshots IN EXCLUSIVE MODE";

  /** A snapshot. Its times are in ISO 8601. */
  record SnapshotRow(long id, String name, String created, String known) {}

  @Select(
      """
      SELECT id, name, to_json(created) #>> '{}' AS created, to_json(known) #>> '{}' AS known
      FROM _granary.snapshots ORDER BY id
      """)
  List<SnapshotRow> list();

  @Insert(
      "INSERT INTO _granary.snapshots (name, created, known) VALUES (#{name},"
          + " #{created}::timestamptz, #{known}::timestamptz)")
  void add(String name, String created, String known);

  @Delete("DELETE FROM _granary.snapshots WHERE id = #{id}")
  int remove(long id);
}
