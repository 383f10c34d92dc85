package dev.granary.versioned.internal.meta;

import dev.granary.sql.internal.jdbc.Mappers;
import java.util.List;
import org.apache.ibatis.annotations.Delete;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.annotations.Update;
import org.jspecify.annotations.Nullable;

/** The objects that a database knows of, whether or not their rows are there. */
public interface ObjectIndex {
  Mappers<ObjectIndex> MAPPERS = new Mappers<>(ObjectIndex.class);

  /**
   * One object.
   *
   * @param number this database's own, above its parent's
   * @param parent null for a SNAP
   * @param tableRows how many rows the table has with this object applied
   * @param digest a sum over those rows. It finds equal tables, but does not prove them equal.
   */
  record ObjectRow(
      long number,
      String id,
      String layout,
      @Nullable String parent,
      long ownRows,
      long tableRows,
      long digest,
      boolean present) {
    public ObjectRow absentAs(long otherNumber) {
      return new ObjectRow(otherNumber, id, layout, parent, ownRows, tableRows, digest, false);
    }
  }

  /** A place outside the databases. */
  record Location(String handler, String address) {}

  @Select("SELECT nextval('_granary.object_number')")
  long nextNumber();

  @Select("SELECT * FROM _granary.object WHERE id = #{id}")
  @Nullable ObjectRow find(String id);

  @Select("SELECT * FROM _granary.object WHERE id = #{id} FOR NO KEY UPDATE")
  @Nullable ObjectRow lock(String id);

  /** Returns an object's chain, from its SNAP to the object itself. */
  @Select(
      """
      WITH RECURSIVE chain AS (
        SELECT * FROM _granary.object WHERE id = #{id}
        UNION ALL
        SELECT up.* FROM chain, LATERAL (SELECT * FROM _granary.object WHERE id = chain.parent AND number < chain.number OFFSET 0) AS up)
      SELECT * FROM chain ORDER BY number\
      """)
  List<ObjectRow> chain(String id);

  @Select(
      "SELECT id FROM _granary.object WHERE digest = #{digest} AND table_rows = #{rows} AND layout"
          + " = #{layout} AND present ORDER BY number")
  List<String> alike(String layout, long rows, long digest);

  /** Fails as a lost race if another transaction has just added it. */
  @Insert(
      """
      INSERT INTO _granary.object
      VALUES (#{number}, #{id}, #{layout}, #{parent,jdbcType=VARCHAR}, #{ownRows}, #{tableRows}, #{digest}, #{present})
      ON CONFLICT (id) DO NOTHING\
      """)
  void add(ObjectRow row);

  @Update("UPDATE _granary.object SET present = true WHERE id = #{id}")
  void markPresent(String id);

  @Select(
      "SELECT handler, address FROM _granary.object_location WHERE object = #{id} ORDER BY handler,"
          + " address")
  List<Location> locations(String id);

  @Insert(
      "INSERT INTO _granary.object_location VALUES (#{id}, #{location.handler},"
          + " #{location.address}) ON CONFLICT DO NOTHING")
  void addLocation(String id, Location location);

  /** Returns the objects that the images of a repository need, parents first. */
  @Select(
      """
      WITH RECURSIVE needed (id) AS (
        SELECT object FROM _granary.image_table WHERE repository = #{repository}
        UNION SELECT o.parent FROM needed JOIN _granary.object o USING (id))
      SELECT o.* FROM needed JOIN _granary.object o USING (id) ORDER BY number\
      """)
  List<ObjectRow> neededBy(String repository);

  /** Returns the objects that no image needs, children first. */
  @Select(
      """
      WITH RECURSIVE needed (id) AS (
        SELECT object FROM _granary.image_table
        UNION SELECT o.parent FROM needed JOIN _granary.object o USING (id))
      SELECT * FROM _granary.object o WHERE NOT EXISTS (SELECT FROM needed WHERE id = o.id) ORDER BY number DESC LIMIT #{limit}\
      """)
  List<ObjectRow> unneeded(int limit);

  @Select(
      "SELECT count(*) > 0 FROM _granary.object WHERE layout = #{layout} AND parent IS NOT NULL")
  boolean hasDiffs(String layout);

  @Delete("DELETE FROM _granary.object WHERE id = #{id}")
  void remove(String id);

  @Select(
      "SELECT * FROM _granary.object WHERE present AND number > #{number} ORDER BY number LIMIT"
          + " #{limit}")
  List<ObjectRow> presentAfter(long number, int limit);

  /**
   * An object whose rows may have been changed.
   *
   * @param guard the version of its table's trigger, or null while that is off
   */
  record Doubt(String id, @Nullable String guard, boolean damaged) {}

  /**
   * A guard has not been touched if the transaction that made its table is the last that wrote it.
   */
  @Select(
      """
      SELECT o.id, g.version AS guard, v.verdict IS NOT DISTINCT FROM 'damaged' AS damaged
      FROM _granary.object o
      JOIN pg_catalog.pg_type made ON made.oid = (
        SELECT reltype FROM pg_catalog.pg_class
        WHERE oid = pg_catalog.to_regclass(CASE WHEN o.parent IS NULL THEN #{snapTable} ELSE #{diffTable} END))
      LEFT JOIN LATERAL (
        SELECT oid || '.' || xmin AS version, xmin = made.xmin AS original FROM pg_catalog.pg_trigger
        WHERE tgrelid = made.typrelid AND tgname = 'guard' AND tgenabled IN ('O', 'A')) g ON true
      LEFT JOIN _granary.object_verdict v ON v.object = o.id
      WHERE o.number = ANY (#{numbers}::bigint[]) AND o.present
        AND coalesce(v.verdict = g.version, g.original) IS NOT TRUE\
      """)
  List<Doubt> doubts(String numbers, String snapTable, String diffTable);

  @Insert(
      "INSERT INTO _granary.object_verdict VALUES (#{id}, #{verdict}) ON CONFLICT (object) DO"
          + " UPDATE SET verdict = excluded.verdict")
  void noteVerdict(String id, String verdict);
}
