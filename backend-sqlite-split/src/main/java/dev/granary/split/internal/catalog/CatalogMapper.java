package dev.granary.split.internal.catalog;

import dev.granary.sql.internal.jdbc.Mappers;
import java.util.List;
import org.apache.ibatis.annotations.Delete;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Param;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.annotations.Update;
import org.jspecify.annotations.Nullable;

/** SQLite's schema and Granary's side tables, in a connection's main file. */
public interface CatalogMapper {
  Mappers<CatalogMapper> MAPPERS = new Mappers<>(CatalogMapper.class);

  /** A table, index, view or trigger, with the statement that made it. */
  record Entry(String type, String name, String table, String sql) {
    public boolean isVirtual() {
      return sql.startsWith("CREATE VIRTUAL");
    }
  }

  /** A column; its key position is 0 outside the key. */
  record ColumnInfo(
      String name,
      String type,
      boolean notNull,
      boolean filled,
      boolean computed,
      int keyPosition,
      @Nullable String byDefault) {}

  /** One column of an index, or an expression. Origin "pk" is the key, "c" a CREATE INDEX. */
  record IndexPart(
      String index, boolean unique, boolean partial, String origin, @Nullable String column) {}

  /** One column of a foreign key. Without a target column, the target's key is meant. */
  record ForeignKeyPart(
      int id, String target, String column, @Nullable String targetColumn, String onDelete) {}

  /** A row of {@code _granary_note}. */
  record Note(String table, String column, String description, String annotations) {}

  /** A row of {@code _granary_cross_reference}, with the table that its index is on. */
  record CrossRow(long id, String table, String index, String target, String targetColumns) {}

  /** Something of a table that only SQL can make. */
  record SqlPart(String kind, String name) {}

  /** The highest key that a table has held. */
  record Sequence(String table, long highest) {}

  @Select(
      "SELECT type, name, tbl_name, sql FROM main.sqlite_master WHERE sql IS NOT NULL ORDER BY"
          + " rowid")
  List<Entry> entries();

  @Select("SELECT type, name, tbl_name, sql FROM temp.sqlite_master WHERE name GLOB '_granary_*'")
  List<Entry> temporaryEntries();

  /** The tables in which virtual tables keep their rows. */
  @Select("SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'shadow'")
  List<String> shadowTables();

  @Select(
      """
      SELECT name, type, "notnull", dflt_value IS NOT NULL OR hidden > 1 AS filled, hidden > 1 AS computed, pk, dflt_value
      FROM pragma_table_xinfo(#{table}, 'main') ORDER BY cid\
      """)
  List<ColumnInfo> columns(String table);

  /** The columns that an INSERT can set. */
  @Select("SELECT name FROM pragma_table_info(#{table}, 'main') ORDER BY cid")
  List<String> storedColumns(String table);

  @Select(
      """
      SELECT list.name AS index_name, list."unique", list.partial, list.origin, part.name
      FROM pragma_index_list(#{table}, 'main') AS list,
           pragma_index_info(list.name, 'main') AS part
      ORDER BY list.name, part.seqno\
      """)
  List<IndexPart> indexes(String table);

  @Select(
      """
      SELECT id, "table", "from", "to", on_delete
      FROM pragma_foreign_key_list(#{table}, 'main') ORDER BY id, seq\
      """)
  List<ForeignKeyPart> foreignKeys(String table);

  /**
   * Each action of a table's foreign keys that changes rows, and each index that is no plain one.
   */
  @Select(
      """
      SELECT DISTINCT CASE WHEN on_update = 'CASCADE' THEN 'cascade on update' ELSE 'action' END
        || ' of the foreign key to' AS kind, "table" AS name
      FROM pragma_foreign_key_list(#{table}, 'main')
      WHERE on_delete = 'SET DEFAULT' OR on_update NOT IN ('NO ACTION', 'RESTRICT')
      UNION ALL
      SELECT 'index', name FROM pragma_index_list(#{table}, 'main') AS list
      WHERE partial OR EXISTS (SELECT 1 FROM pragma_index_info(list.name, 'main') WHERE name IS NULL)
      """)
  List<SqlPart> sqlParts(String table);

  @Select("SELECT table_name, column_name, description, annotations FROM main._granary_note")
  List<Note> notes();

  @Insert(
      """
      INSERT INTO main._granary_note
      VALUES (#{table}, #{column}, #{description}, #{annotations})\
      """)
  void addNote(
      @Param("table") String table,
      @Param("column") String column,
      @Param("description") String description,
      @Param("annotations") String annotations);

  @Delete("DELETE FROM main._granary_note WHERE table_name = #{table}")
  void removeNotes(String table);

  @Select(
      """
      SELECT id, tbl_name, index_name, target, target_columns
      FROM main._granary_cross_reference JOIN main.sqlite_master ON name = index_name
      ORDER BY id\
      """)
  List<CrossRow> crossReferences();

  @Insert(
      """
      INSERT INTO main._granary_cross_reference (index_name, target, target_columns)
      VALUES (#{index}, #{target}, #{columns})\
      """)
  void addCrossReference(
      @Param("index") String index,
      @Param("target") String target,
      @Param("columns") String targetColumns);

  @Delete(
      """
      DELETE FROM main._granary_cross_reference
      WHERE index_name NOT IN (SELECT name FROM main.sqlite_master)\
      """)
  void removeStaleCrossReferences();

  /** Works only while {@code writable_schema} is on. */
  @Update("UPDATE main.sqlite_master SET sql = #{after} WHERE sql = #{before}")
  void redefine(@Param("before") String before, @Param("after") String after);

  @Select("SELECT name, seq FROM main.sqlite_sequence")
  List<Sequence> sequences();

  @Insert(
      """
      INSERT OR REPLACE INTO main.sqlite_sequence (rowid, name, seq)
      SELECT counter.rowid, entry.name, max(coalesce(counter.seq, 0), #{highest})
      FROM main.sqlite_master AS entry
      LEFT JOIN main.sqlite_sequence AS counter ON counter.name = entry.name
      WHERE entry.type = 'table' AND entry.name = #{table}\
      """)
  void raiseSequence(@Param("table") String table, @Param("highest") long highest);

  /** The first pages of a table and of its indexes. */
  @Select("SELECT rootpage FROM main.sqlite_master WHERE tbl_name = #{table} AND rootpage > 0")
  List<Long> rootPages(String table);

  @Select("PRAGMA main.integrity_check(10)")
  List<String> checkStructure();
}
