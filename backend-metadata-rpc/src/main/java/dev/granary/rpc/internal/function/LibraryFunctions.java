package dev.granary.rpc.internal.function;

import dev.granary.sql.internal.jdbc.Mappers;
import java.util.List;
import org.apache.ibatis.annotations.Select;
import org.jspecify.annotations.Nullable;

/** The functions that only the library's sessions call; see {@code library.sql}. */
public interface LibraryFunctions {
  Mappers<LibraryFunctions> MAPPERS = new Mappers<>(LibraryFunctions.class);

  /** A table, with the JSON of a {@link dev.granary.sql.internal.postgres.table.Relation}. */
  record Definition(long oid, String document) {}

  @Select("SELECT * FROM _granary.list_definitions(#{schema})")
  List<Definition> listDefinitions(String schema);

  @Select("SELECT * FROM _granary.definitions(#{schema}, #{name})")
  List<Definition> definitions(String schema, String name);

  @Select("SELECT * FROM _granary.hold_table(#{schema}, #{name})")
  List<Definition> holdTable(String schema, String name);

  @Select("SELECT * FROM _granary.snapshot_definitions(#{schema}::jsonb, #{name}, #{id}, #{table})")
  List<Definition> snapshotDefinitions(
      String schema, String name, String id, @Nullable String table);

  @Select(
      "SELECT _granary.open_rows(#{relation}::oid, #{columns}::jsonb, #{filter}::jsonb,"
          + " #{sort}::jsonb, #{limit}::bigint, #{skip})")
  String openRows(
      long relation, String columns, String filter, String sort, @Nullable Long limit, long skip);

  @Select(
      "SELECT _granary.open_groups(#{relation}::oid, #{filter}::jsonb, #{groups}::jsonb,"
          + " #{summaries}::jsonb)")
  String openGroups(long relation, String filter, String groups, String summaries);

  @Select(
      "SELECT _granary.write_rows(#{relation}::oid, #{columns}::jsonb, #{rows}::jsonb,"
          + " #{updating})")
  long writeRows(long relation, String columns, String rows, boolean updating);

  @Select("SELECT _granary.write_new_row(#{relation}::oid, #{columns}::jsonb, #{cells}::jsonb)")
  String writeNewRow(long relation, String columns, String cells);

  @Select("SELECT _granary.update_rows(#{relation}::oid, #{filter}::jsonb, #{changes}::jsonb)")
  long updateRows(long relation, String filter, String changes);

  @Select("SELECT _granary.delete_rows(#{relation}::oid, #{filter}::jsonb)")
  long deleteRows(long relation, String filter);

  @Select("SELECT _granary.claim_schema(#{schema})")
  String claimSchema(String schema);

  @Select("SELECT _granary.delete_tables(#{tables}::jsonb)")
  String deleteTables(String tables);

  @Select("SELECT _granary.comment_on(#{table}::jsonb, #{column}, #{comment})")
  String commentOn(String table, @Nullable String column, @Nullable String comment);

  @Select("SELECT coalesce(_granary.keys_given(#{relation}::oid), 0)")
  long keysGiven(long relation);

  @Select("SELECT _granary.reserve_keys(#{relation}::oid, #{highest})")
  String reserveKeys(long relation, long highest);
}
