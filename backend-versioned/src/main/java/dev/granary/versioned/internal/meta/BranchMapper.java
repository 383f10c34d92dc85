package dev.granary.versioned.internal.meta;

import dev.granary.sql.internal.jdbc.Mappers;
import java.util.List;
import org.apache.ibatis.annotations.Delete;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.annotations.Update;
import org.jspecify.annotations.Nullable;

/** Branches, and which of them is checked out. */
public interface BranchMapper {
  Mappers<BranchMapper> MAPPERS = new Mappers<>(BranchMapper.class);

  /** A branch. Its remote is empty if it is the repository's own. */
  record BranchRow(String remote, String name, String image, boolean checkedOut) {
    public String ref() {
      return remote.isEmpty() ? name : remote + "/" + name;
    }
  }

  @Select(
      """
      SELECT b.remote, b.name, b.image, b.remote = '' AND b.name = r.branch AND r.attached
      FROM _granary.branch b JOIN _granary.repository r ON r.name = b.repository
      WHERE b.repository = #{repository} ORDER BY b.remote COLLATE "C", b.name COLLATE "C"
      """)
  List<BranchRow> all(String repository);

  @Insert(
      """
      INSERT INTO _granary.branch VALUES (#{repository}, #{remote}, #{name}, #{image})
      ON CONFLICT (repository, remote, name) DO UPDATE SET image = excluded.image
      """)
  void put(String repository, String remote, String name, String image);

  @Delete(
      "DELETE FROM _granary.branch WHERE repository = #{repository} AND remote = '' AND name ="
          + " #{name}")
  void remove(String repository, String name);

  @Delete("DELETE FROM _granary.branch WHERE repository = #{repository} AND remote = #{remote}")
  void forgetRemote(String repository, String remote);

  /** Moves HEAD, with the branch that is checked out. */
  @Update(
      """
      WITH moved AS (UPDATE _granary.repository SET head = #{image} WHERE name = #{repository} RETURNING *)
      UPDATE _granary.branch b SET image = #{image} FROM moved
      WHERE moved.attached AND (b.repository, b.remote, b.name) = (moved.name, '', moved.branch)
      """)
  void advance(String repository, String image);

  /**
   * Moves HEAD alone. It is on the given branch, or else the last one, if that branch is at the
   * same image.
   */
  @Update(
      """
      UPDATE _granary.repository r
      SET head = #{image}, branch = coalesce(#{branch,jdbcType=VARCHAR}, r.branch), attached = EXISTS (
        SELECT FROM _granary.branch b
        WHERE (b.repository, b.remote, b.name, b.image) = (r.name, '', coalesce(#{branch,jdbcType=VARCHAR}, r.branch), #{image}))
      WHERE name = #{repository}
      """)
  void place(String repository, String image, @Nullable String branch);
}
