package dev.granary.rpc.internal.function;

import dev.granary.sql.internal.jdbc.Mappers;
import org.apache.ibatis.annotations.Select;
import org.jspecify.annotations.Nullable;

/**
 * The functions behind the service's methods. Each takes and returns JSON as text; the SQL files
 * describe them.
 */
public interface Functions {
  Mappers<Functions> MAPPERS = new Mappers<>(Functions.class);

  @Select("SELECT _granary.epoch()")
  String epoch();

  @Select("SELECT _granary.find_again(#{known}::jsonb)")
  String findAgain(String known);

  @Select("SELECT _granary.list_schemas()")
  String listSchemas();

  @Select("SELECT _granary.add_schema(#{name}, #{description})")
  String addSchema(String name, @Nullable String description);

  @Select("SELECT _granary.patch_schema(#{schema}::jsonb, #{patch}::jsonb)")
  String patchSchema(String schema, String patch);

  @Select("SELECT _granary.delete_schema(#{schema}::jsonb, #{cascade})")
  @Nullable String deleteSchema(String schema, boolean cascade);

  @Select("SELECT _granary.get_schema_table_details(#{schema}::jsonb)")
  String getSchemaTableDetails(String schema);

  @Select("SELECT _granary.get_tables(#{schema}::jsonb)")
  String getTables(String schema);

  @Select("SELECT _granary.get_table(#{table}::jsonb)")
  String getTable(String table);

  @Select(
      "SELECT _granary.add_table(#{schema}::jsonb, #{name}, #{columns}::jsonb,"
          + " #{constraints}::jsonb, #{description})")
  String addTable(
      String schema,
      String name,
      @Nullable String columns,
      @Nullable String constraints,
      @Nullable String description);

  @Select("SELECT _granary.patch_table(#{table}::jsonb, #{patch}::jsonb)")
  String patchTable(String table, String patch);

  @Select("SELECT _granary.delete_table(#{table}::jsonb, #{cascade})")
  String deleteTable(String table, boolean cascade);

  @Select("SELECT _granary.pin_own_table(#{table}::jsonb, #{other}::jsonb)")
  String pinOwnTable(String table, @Nullable String other);

  @Select("SELECT _granary.pin_readable_table(#{table}::jsonb)")
  String pinReadableTable(String table);

  @Select(
      "SELECT _granary.import_table(#{schema}::jsonb, #{name}, #{columns}::jsonb, #{key}::jsonb,"
          + " #{filled}::jsonb, #{rows}::jsonb, #{highestKey}, #{target}::jsonb,"
          + " #{readings}::jsonb)")
  String importTable(
      String schema,
      String name,
      String columns,
      String key,
      String filled,
      String rows,
      long highestKey,
      @Nullable String target,
      String readings);

  @Select("SELECT _granary.verify_import(#{table}::jsonb, #{targets}::jsonb, #{epoch})")
  String verifyImport(String table, String targets, @Nullable String epoch);

  @Select("SELECT _granary.add_columns(#{table}::jsonb, #{columns}::jsonb)")
  String addColumns(String table, String columns);

  @Select("SELECT _granary.patch_column(#{table}::jsonb, #{column}::jsonb, #{patch}::jsonb)")
  String patchColumn(String table, String column, String patch);

  @Select("SELECT _granary.delete_columns(#{table}::jsonb, #{columns}::jsonb)")
  String deleteColumns(String table, String columns);

  @Select("SELECT _granary.list_constraints(#{table}::jsonb)")
  String listConstraints(String table);

  @Select("SELECT _granary.add_constraints(#{table}::jsonb, #{constraints}::jsonb)")
  String addConstraints(String table, String constraints);

  @Select("SELECT _granary.rename_constraint(#{table}::jsonb, #{constraint}::jsonb, #{name})")
  String renameConstraint(String table, String constraint, String name);

  @Select("SELECT _granary.delete_constraint(#{table}::jsonb, #{constraint}::jsonb)")
  String deleteConstraint(String table, String constraint);

  @Select("SELECT _granary.list_records(#{table}::jsonb, #{options}::jsonb)")
  String listRecords(String table, String options);

  @Select("SELECT _granary.get_record(#{table}::jsonb, #{key}::jsonb)")
  String getRecord(String table, String key);

  @Select("SELECT _granary.add_records(#{table}::jsonb, #{records}::jsonb)")
  String addRecords(String table, String records);

  @Select(
      "SELECT _granary.patch_record(#{table}::jsonb, #{key}::jsonb, #{changes}::jsonb,"
          + " #{onlyIf}::jsonb)")
  String patchRecord(String table, String key, String changes, @Nullable String onlyIf);

  @Select("SELECT _granary.delete_records(#{table}::jsonb, #{keys}::jsonb)")
  String deleteRecords(String table, String keys);

  @Select("SELECT _granary.check_exploration(#{definition}::jsonb)")
  String checkExploration(String definition);

  @Select("SELECT _granary.run_exploration(#{definition}::jsonb, #{options}::jsonb, #{epoch})")
  String runExploration(String definition, String options, @Nullable String epoch);

  @Select("SELECT _granary.open_share(#{table}::jsonb, #{definition}::jsonb, #{epoch})")
  String openShare(@Nullable String table, @Nullable String definition, @Nullable String epoch);

  @Select("SELECT _granary.list_snapshots(#{schema}::jsonb)")
  String listSnapshots(String schema);

  @Select("SELECT _granary.get_snapshot(#{schema}::jsonb, #{name})")
  String getSnapshot(String schema, String name);

  @Select("SELECT _granary.add_snapshot(#{schema}::jsonb, #{name}, #{foldedName})")
  String addSnapshot(String schema, String name, String foldedName);

  @Select("SELECT _granary.delete_snapshot(#{schema}::jsonb, #{name}, #{id})")
  @Nullable String deleteSnapshot(String schema, String name, @Nullable String id);

  @Select("SELECT _granary.restore_snapshot(#{schema}::jsonb, #{name}, #{id})")
  @Nullable String restoreSnapshot(String schema, String name, @Nullable String id);

  @Select("SELECT _granary.list_snapshot_tables(#{schema}::jsonb, #{name})")
  String listSnapshotTables(String schema, String name);

  @Select(
      "SELECT _granary.list_snapshot_records(#{schema}::jsonb, #{name}, #{table},"
          + " #{options}::jsonb)")
  String listSnapshotRecords(String schema, String name, String table, String options);

  @Select(
      "SELECT _granary.diff_snapshot(#{schema}::jsonb, #{name}, #{table}, #{later}, #{limit},"
          + " #{offset})")
  String diffSnapshot(
      String schema, String name, String table, @Nullable String later, int limit, long offset);

  @Select("SELECT _granary.current_login()")
  String currentLogin();

  @Select("SELECT _granary.list_roles()")
  String listRoles();

  @Select("SELECT _granary.add_role(#{name}, #{secret})")
  String addRole(String name, @Nullable String secret);

  @Select("SELECT _granary.set_membership(#{role}, #{member}, #{joined})")
  String setMembership(String role, String member, boolean joined);

  @Select("SELECT _granary.delete_role(#{name})")
  @Nullable String deleteRole(String name);

  @Select("SELECT _granary.list_grants(#{target}::jsonb)")
  String listGrants(String target);

  @Select("SELECT _granary.set_grants(#{target}::jsonb, #{role}, #{privileges}::jsonb, #{granted})")
  String setGrants(String target, String role, String privileges, boolean granted);
}
