package dev.granary.versioned.internal.meta;

import dev.granary.sql.internal.jdbc.Mappers;
import java.util.List;
import org.apache.ibatis.annotations.Delete;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.annotations.Update;
import org.jspecify.annotations.Nullable;

/** Repositories, with their remotes and the state of their checked-out tables. */
public interface RepositoryMapper {
  Mappers<RepositoryMapper> MAPPERS = new Mappers<>(RepositoryMapper.class);

  /**
   * A checked-out table's {@link Lineage}, and the numbers of its columns. Both have spaces between
   * their parts.
   */
  record Traced(long relation, String numbers, String lineage) {}

  /** A remote, whose server holds no password. */
  record RemoteRow(String name, String server, String repository) {}

  /** A table that equals an object but for its pending keys, as long as its fingerprint stays. */
  record Tracked(long relation, String fingerprint, String object) {}

  /**
   * How many key cells are pending for a table or partition, and whether any row may have changed.
   */
  record Pending(long relation, long cells, boolean anyRow) {}

  /** The id of a definition as PostgreSQL prints it, and that of the one that it was made from. */
  record Spelling(String seen, String meant) {}

  @Select("SELECT name FROM _granary.repository ORDER BY name COLLATE \"C\"")
  List<String> names();

  @Select("SELECT head FROM _granary.repository WHERE name = #{name}")
  @Nullable String head(String name);

  @Insert("INSERT INTO _granary.repository VALUES (#{name}, #{head}) ON CONFLICT DO NOTHING")
  int add(String name, String head);

  @Update("UPDATE _granary.repository SET head = head WHERE name = #{name}")
  int lock(String name);

  @Delete("DELETE FROM _granary.repository WHERE name = #{name}")
  void remove(String name);

  @Select(
      "SELECT name, server, remote_repository FROM _granary.remote WHERE repository = #{repository}"
          + " ORDER BY name <> 'origin', name")
  List<RemoteRow> remotes(String repository);

  @Insert(
      "INSERT INTO _granary.remote VALUES (#{repository}, #{row.name}, #{row.server},"
          + " #{row.repository})")
  void addRemote(String repository, RemoteRow row);

  @Delete("DELETE FROM _granary.remote WHERE repository = #{repository} AND name = #{name}")
  int removeRemote(String repository, String name);

  @Select(
      "SELECT relation::bigint, fingerprint, object FROM _granary.tracked WHERE repository ="
          + " #{repository}")
  List<Tracked> tracked(String repository);

  @Insert(
      """
      INSERT INTO _granary.tracked VALUES (#{row.relation}::oid, #{repository}, #{row.fingerprint}, #{row.object})
      ON CONFLICT (relation) DO UPDATE SET repository = excluded.repository, fingerprint = excluded.fingerprint, object = excluded.object\
      """)
  void track(String repository, Tracked row);

  @Delete("DELETE FROM _granary.tracked WHERE relation = #{relation}::oid")
  void untrack(long relation);

  @Select(
      "SELECT relation::bigint, numbers, lineage FROM _granary.traced WHERE repository ="
          + " #{repository} AND epoch = #{epoch}")
  List<Traced> traced(String repository, String epoch);

  /** With the cluster's identity, it changes when oids may have come to mean other things. */
  @Select("SELECT current_database() || ':'  || '_granary.traced'::regclass::oid")
  String localEpoch();

  @Insert(
      """
      INSERT INTO _granary.traced VALUES (#{row.relation}::oid, #{repository}, #{epoch}, #{row.numbers}, #{row.lineage}) ON CONFLICT (relation) DO UPDATE
      SET repository = excluded.repository, epoch = excluded.epoch, numbers = excluded.numbers, lineage = excluded.lineage
      """)
  void trace(String repository, String epoch, Traced row);

  /** Here and below, {@code relations} is the literal of an array of oids. */
  @Select(
      """
      SELECT relation::bigint, coalesce(sum(cardinality(keys)), 0)::bigint, bool_or(keys IS NULL)
      FROM _granary.pending WHERE relation = ANY (#{relations}::oid[]) GROUP BY relation\
      """)
  List<Pending> pending(String relations);

  @Delete("DELETE FROM _granary.pending WHERE relation = ANY (#{relations}::oid[])")
  void clearPending(String relations);

  @Delete(
      """
      WITH gone AS (DELETE FROM _granary.tracked WHERE relation NOT IN (SELECT oid FROM pg_catalog.pg_class)),
      untraced AS (DELETE FROM _granary.traced WHERE relation NOT IN (SELECT oid FROM pg_catalog.pg_class))
      DELETE FROM _granary.pending p WHERE NOT EXISTS (SELECT FROM pg_catalog.pg_class WHERE oid = p.relation)\
      """)
  void forgetDroppedTables();

  @Select("SELECT seen, meant FROM _granary.spelling WHERE repository = #{repository}")
  List<Spelling> spellings(String repository);

  @Insert(
      """
      INSERT INTO _granary.spelling VALUES (#{repository}, #{seen}, #{meant})
      ON CONFLICT (repository, seen) DO UPDATE SET meant = excluded.meant\
      """)
  void addSpelling(String repository, String seen, String meant);

  @Select(
      "SELECT document FROM _granary.set_aside WHERE repository = #{repository} ORDER BY label"
          + " COLLATE \"C\"")
  List<String> setAside(String repository);

  @Delete("DELETE FROM _granary.set_aside WHERE repository = #{repository}")
  void clearSetAside(String repository);

  @Insert("INSERT INTO _granary.set_aside VALUES (#{repository}, #{label}, #{document})")
  void addSetAside(String repository, String label, String document);
}
