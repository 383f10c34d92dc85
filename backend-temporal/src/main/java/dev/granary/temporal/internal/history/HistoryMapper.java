package dev.granary.temporal.internal.history;

import dev.granary.sql.internal.jdbc.Mappers;
import dev.granary.temporal.internal.table.TrackedTable;
import java.util.List;
import org.apache.ibatis.annotations.Delete;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.annotations.Update;
import org.jspecify.annotations.Nullable;

/** The definitions of the tables that have a history, and the store's state. */
public interface HistoryMapper {
  Mappers<HistoryMapper> MAPPERS = new Mappers<>(HistoryMapper.class);

  /** A definition as JSON. */
  record DefinitionRow(int id, String document) {
    public TrackedTable parse() {
      return TrackedTable.parse(id, document);
    }
  }

  /**
   * A primary table's column. Texts are SQL, and empty where there is no such thing.
   *
   * @param type with its collation
   * @param filler its default, or the next number of its identity
   * @param identity PostgreSQL's letter for an identity column: {@code a} for always, {@code d} for
   *     by default
   * @param rewritten whether what the table stores for it, or computes from it, is not simply the
   *     value given
   */
  record ColumnRow(
      String name,
      String type,
      String formula,
      String filler,
      String sequence,
      String identity,
      boolean rewritten) {
    boolean isComputed() {
      return !formula.isEmpty();
    }

    boolean allowsUpdates() {
      return !isComputed() && !identity.equals("a");
    }
  }

  @Select("SELECT id, document FROM _granary.definitions WHERE ended IS NULL")
  List<DefinitionRow> live();

  /** The last definition of each table that has had a name. */
  @Select(
"""
SELECT DISTINCT ON (id) id, document FROM _granary.definitions
WHERE id IN (SELECT id FROM _granary.definitions WHERE name = #{name})
ORDER BY id, (SELECT committed FROM _granary.transactions AS t WHERE t.id = created) DESC NULLS FIRST
""")
  List<DefinitionRow> everNamed(String name);

  /** The definition that a primary table's triggers record under, if they all work. */
  @Select(
"""
SELECT id, document FROM _granary.definitions
WHERE ended IS NULL AND id = (
        SELECT substring(proname FROM '^record_([0-9]{1,9})$')::integer
        FROM pg_catalog.pg_trigger JOIN pg_catalog.pg_proc p ON p.oid = tgfoid
  WHERE tgrelid = to_regclass(#{table}) AND tgname = '_granary_insert')
""")
  @Nullable DefinitionRow recordedAs(String table);

  @Select(
      "SELECT count(*) = 5 FROM pg_catalog.pg_trigger WHERE tgrelid = to_regclass(#{table}) AND"
          + " starts_with(tgname, '_granary_') AND tgenabled = 'A'")
  boolean hasAllTriggers(String table);

  /**
   * Whether the catalogue's rows for a table are newer than its triggers, as when it has been a
   * partition for a while. Null if it lacks the trigger for subscriptions, which version 0.1 did
   * not make.
   */
  @Select(
      """
      SELECT age(t.xmin) > least(age(c.xmin), (SELECT min(age(xmin)) FROM pg_catalog.pg_attribute WHERE attrelid = c.oid))
      FROM pg_catalog.pg_trigger t JOIN pg_catalog.pg_class c ON c.oid = tgrelid
      WHERE tgrelid = #{table}::regclass AND tgname = '_granary_replica' AND tgenabled = 'R'
      """)
  @Nullable Boolean wasAltered(String table);

  /** Statement triggers would miss writes to a partition or child table. */
  @Select(
"""
SELECT relkind = 'r' AND NOT EXISTS (SELECT FROM pg_catalog.pg_inherits WHERE c.oid IN (inhrelid, inhparent))
FROM pg_catalog.pg_class c WHERE c.oid = #{table}::regclass
""")
  boolean isPlain(String table);

  @Select("SELECT _granary.signature(#{table}::regclass)")
  String signature(String table);

  @Select(
"""
SELECT attname, concat_ws(' COLLATE ', format_type(atttypid, atttypmod), nullif(attcollation, 0)::regcollation) AS type,
             CASE WHEN attgenerated = '' THEN '' ELSE pg_get_expr(adbin, adrelid) END AS formula,
             CASE WHEN attgenerated <> '' THEN ''
                  WHEN attidentity <> '' THEN format('nextval(%L)', sequence)
                  ELSE coalesce(pg_get_expr(adbin, adrelid), pg_get_expr(typdefaultbin, 0), '') END AS filler,
             coalesce(sequence, '') AS sequence, attidentity::text,
             attgenerated <> '' OR (atttypid = 'numeric'::regtype AND atttypmod >= 0) OR EXISTS (
               SELECT FROM pg_catalog.pg_attrdef d JOIN pg_catalog.pg_attribute g ON (g.attrelid, g.attnum) = (d.adrelid, d.adnum)
               WHERE d.adrelid = a.attrelid AND g.attgenerated <> '' AND strpos(d.adbin::text, ':varattno ' || a.attnum || ' ') > 0) AS rewritten
      FROM pg_catalog.pg_attribute a JOIN pg_catalog.pg_type t ON t.oid = atttypid
      LEFT JOIN pg_catalog.pg_attrdef ON (adrelid, adnum) = (attrelid, attnum), pg_get_serial_sequence(#{table}, attname) AS sequence
      WHERE attrelid = #{table}::regclass AND attnum > 0 AND NOT attisdropped
""")
  List<ColumnRow> columns(String table);

  @Select("SELECT EXISTS (SELECT FROM _granary.definitions WHERE id = #{id} AND ended IS NULL)")
  boolean isLive(int id);

  @Select("SELECT nextval('_granary.table_ids')")
  int nextId();

  @Update(
"""
DELETE FROM _granary.definitions WHERE id = #{id} AND created = _granary.transaction();
UPDATE _granary.definitions SET ended = _granary.transaction() WHERE id = #{id} AND ended IS NULL
""")
  void end(int id);

  @Insert(
      "INSERT INTO _granary.definitions VALUES (#{id}, #{name}, #{document},"
          + " _granary.transaction())")
  void add(int id, String name, String document);

  @Select("SELECT EXISTS (SELECT FROM _granary.definitions WHERE id = #{id})")
  boolean isKnown(int id);

  @Insert("INSERT INTO _granary.unsettled VALUES (#{id})")
  void unsettle(int id);

  @Select(
      "SELECT id, document FROM _granary.definitions WHERE ended IS NULL AND id IN (TABLE"
          + " _granary.unsettled)")
  List<DefinitionRow> unsettled();

  @Delete("DELETE FROM _granary.unsettled WHERE id = #{id}")
  void settle(int id);

  @Select(
      "SELECT EXISTS (SELECT FROM pg_catalog.pg_class WHERE oid = to_regclass(#{table}) AND"
          + " relispartition)")
  boolean isPartition(String table);
}
