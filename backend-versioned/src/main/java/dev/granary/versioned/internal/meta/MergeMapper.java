package dev.granary.versioned.internal.meta;

import dev.granary.sql.internal.jdbc.Mappers;
import java.util.List;
import org.apache.ibatis.annotations.Delete;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Select;
import org.jspecify.annotations.Nullable;

/** A merge that conflicts have stopped, with those conflicts and what was decided about them. */
public interface MergeMapper {
  Mappers<MergeMapper> MAPPERS = new Mappers<>(MergeMapper.class);

  /** Whether a side gives the whole row or table, for a group of conflicts. */
  String WHOLE = "bool_or(kind IN ('UNIQUE', 'REFERENCE', 'CHECK'))";

  String KEY = "ARRAY(SELECT json_array_elements_text(#{key}::json))";

  /**
   * A merge.
   *
   * @param id tells it from earlier and later ones
   * @param bases the images that both sides stem from, with spaces between them
   * @param joins whether {@code theirs} becomes a parent
   */
  record MergeRow(
      String id, String bases, String theirs, boolean joins, String author, String message) {}

  /** A conflict. Its key, columns and rows are JSON arrays of texts. */
  record ConflictRow(
      long number,
      String name,
      String kind,
      String key,
      String columns,
      String reason,
      @Nullable String base,
      @Nullable String ours,
      @Nullable String theirs) {}

  /** What was decided for a table, with no side if that was about its rows alone. */
  record Decided(String name, @Nullable String side, boolean whole, boolean rows) {}

  @Select(
      "SELECT id, bases, theirs, joins, author, message FROM _granary.merge WHERE repository ="
          + " #{repository}")
  @Nullable MergeRow find(String repository);

  @Insert(
      "INSERT INTO _granary.merge VALUES (#{repository}, #{row.id}, #{row.bases}, #{row.theirs},"
          + " #{row.joins}, #{row.author}, #{row.message})")
  void add(String repository, MergeRow row);

  @Delete("DELETE FROM _granary.merge WHERE repository = #{repository}")
  void remove(String repository);

  @Select(
      "SELECT document FROM _granary.merge_heading WHERE repository = #{repository} AND name ="
          + " #{name}")
  @Nullable String conflictColumns(String repository, String name);

  @Insert(
      "INSERT INTO _granary.merge_heading VALUES (#{repository}, #{name}, #{document}) ON CONFLICT"
          + " (repository, name) DO UPDATE SET document = excluded.document")
  void putHeading(String repository, String name, String document);

  @Select(
      """
      SELECT number, name, kind, to_json(key)::text AS key, to_json(columns)::text AS columns, reason,
        to_json(base)::text AS base, to_json(ours)::text AS ours, to_json(theirs)::text AS theirs
      FROM _granary.merge_conflict WHERE repository = #{repository} AND number > #{after} ORDER BY number LIMIT #{limit}
      """)
  List<ConflictRow> conflicts(String repository, long after, int limit);

  @Select("SELECT count(*) FROM _granary.merge_conflict WHERE repository = #{repository}")
  long countConflicts(String repository);

  @Select("SELECT DISTINCT name FROM _granary.merge_conflict WHERE repository = #{repository}")
  List<String> namesInConflict(String repository);

  @Insert(
      "INSERT INTO _granary.merge_conflict (repository, name, kind, reason) VALUES (#{repository},"
          + " #{name}, #{kind}, #{reason})")
  void addConflict(String repository, String name, String kind, String reason);

  @Delete("DELETE FROM _granary.merge_conflict WHERE repository = #{repository}")
  void clearConflicts(String repository);

  /** Takes a row's conflicts off the list. Null if it has none. */
  @Select(
      "WITH gone AS (DELETE FROM _granary.merge_conflict WHERE repository = #{repository} AND name"
          + " = #{name} AND key = "
          + KEY
          + " RETURNING kind) SELECT "
          + WHOLE
          + " FROM gone")
  @Nullable Boolean takeConflicts(String repository, String name, String key);

  @Select(
      "SELECT count(*) > 0 FROM _granary.merge_decision WHERE repository = #{repository} AND name ="
          + " #{name} AND key = "
          + KEY)
  boolean isDecided(String repository, String name, String key);

  @Select(
      """
      SELECT name, min(side) FILTER (WHERE key = '{}') AS side, bool_or(whole AND key = '{}') AS whole,
        bool_or(key <> '{}') AS has_rows
      FROM _granary.merge_decision WHERE repository = #{repository} GROUP BY name
      """)
  List<Decided> decisions(String repository);

  /** Cells alone are added to what was decided before. Anything else replaces it. */
  @Insert(
      "INSERT INTO _granary.merge_decision AS d VALUES (#{repository}, #{name}, "
          + KEY
          + """
          , #{side,jdbcType=VARCHAR}, #{whole} AND #{side,jdbcType=VARCHAR}::text IS NOT NULL, #{gone}, nullif(#{cells}::jsonb, '{}'))
          ON CONFLICT (repository, name, key) DO UPDATE
          SET side = coalesce(excluded.side, d.side), whole = excluded.whole OR d.whole, gone = excluded.gone,
            cells = CASE WHEN excluded.side IS NULL THEN coalesce(d.cells, '{}') || excluded.cells ELSE excluded.cells END
          """)
  void decideRow(
      String repository,
      String name,
      String key,
      @Nullable String side,
      boolean whole,
      boolean gone,
      String cells);

  /**
   * Decides the conflicts of one name, or of all, for a side. Returns how many decisions are new.
   */
  @Insert(
      "INSERT INTO _granary.merge_decision AS d SELECT repository, name, key, #{side}, "
          + WHOLE
          + """
          , false, NULL FROM _granary.merge_conflict
          WHERE repository = #{repository} AND name = coalesce(#{name,jdbcType=VARCHAR}, name) GROUP BY repository, name, key
          ON CONFLICT (repository, name, key) DO UPDATE
          SET side = excluded.side, whole = excluded.whole OR d.whole, gone = false, cells = CASE WHEN NOT excluded.whole THEN d.cells END
          WHERE d.side IS DISTINCT FROM excluded.side OR d.gone OR (excluded.whole AND (NOT d.whole OR d.cells IS NOT NULL))
          """)
  int decideAll(String repository, @Nullable String name, String side);

  /**
   * A table that is in conflict as a whole may get another key, so what was decided for its rows
   * goes.
   */
  @Delete(
      """
      DELETE FROM _granary.merge_decision WHERE repository = #{repository} AND key <> '{}' AND name IN (
        SELECT name FROM _granary.merge_conflict
        WHERE repository = #{repository} AND key = '{}' AND name = coalesce(#{name,jdbcType=VARCHAR}, name))
      """)
  void forgetRowsOfUndecidedTables(String repository, @Nullable String name);
}
