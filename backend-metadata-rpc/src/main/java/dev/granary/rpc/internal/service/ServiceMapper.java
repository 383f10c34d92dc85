package dev.granary.rpc.internal.service;

import dev.granary.sql.internal.jdbc.Mappers;
import java.util.List;
import java.util.Optional;
import org.apache.ibatis.annotations.Delete;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.annotations.Update;
import org.jspecify.annotations.Nullable;

/**
 * The statements of the service database; {@code format-1.sql} describes its tables. Records have
 * the order of their columns.
 */
public interface ServiceMapper {
  Mappers<ServiceMapper> MAPPERS = new Mappers<>(ServiceMapper.class);

  /** A token, by its digest. */
  record Token(
      long id,
      long accountId,
      String digest,
      String name,
      String created,
      @Nullable String expires) {}

  /** A user database; the configured one has no URL. */
  record Registered(long id, String name, @Nullable String url) {}

  /** A user's role on a database. */
  record Login(long accountId, long databaseId, String roleName, String sealedPassword) {}

  /** What {@link Anchor} reads and writes. */
  record AnchorRow(
      long id,
      long databaseId,
      String epoch,
      @Nullable String missedIn,
      long tableOid,
      String schemaName,
      String tableName,
      String body) {}

  /** A saved query. */
  record Exploration(
      long id,
      long accountId,
      long databaseId,
      String name,
      @Nullable String description,
      boolean published,
      String definition) {}

  /** A link to a table or to an exploration. */
  record Share(
      long id,
      long accountId,
      long databaseId,
      String digest,
      @Nullable Long anchorId,
      @Nullable Long explorationId,
      String created,
      @Nullable String expires) {}

  /** Makes writers take turns. */
  @Update("UPDATE counter SET last = last WHERE name = 'account'")
  void lock();

  @Select(
      value = "UPDATE counter SET last = last + 1 WHERE name = #{table} RETURNING last",
      affectData = true)
  long nextId(String table);

  @Select("SELECT * FROM account WHERE id > 0 ORDER BY id")
  List<Account> accounts();

  @Select("SELECT * FROM account WHERE id = #{id}")
  Optional<Account> account(long id);

  @Select("SELECT * FROM account WHERE name = #{name} AND id > 0")
  Optional<Account> accountNamed(String name);

  @Insert(
      "INSERT INTO account VALUES (#{id}, #{name}, #{passwordHash}, #{admin}) ON CONFLICT (id) DO"
          + " UPDATE SET name = excluded.name, password_hash = excluded.password_hash, admin ="
          + " excluded.admin")
  void putAccount(Account account);

  @Delete("DELETE FROM account WHERE id = #{id}")
  void deleteAccount(long id);

  @Select("SELECT * FROM token WHERE digest = #{digest}")
  Optional<Token> token(String digest);

  @Select("SELECT * FROM token WHERE account_id = #{account} ORDER BY id")
  List<Token> tokens(long account);

  @Insert(
      "INSERT INTO token VALUES (#{id}, #{accountId}, #{digest}, #{name}, #{created}, #{expires})")
  void addToken(Token token);

  @Delete("DELETE FROM token WHERE id = #{id} AND (account_id = #{account} OR #{admin})")
  int deleteToken(long id, long account, boolean admin);

  @Delete("DELETE FROM token WHERE account_id = #{account}")
  void deleteTokens(long account);

  @Select("SELECT * FROM user_database ORDER BY id")
  List<Registered> databases();

  @Select("SELECT * FROM user_database WHERE id = #{id}")
  Optional<Registered> database(long id);

  @Insert(
      "INSERT INTO user_database VALUES (#{id}, #{name}, #{url}) ON CONFLICT (id) DO UPDATE SET"
          + " name = excluded.name, url = excluded.url")
  void putDatabase(Registered database);

  @Delete("DELETE FROM user_database WHERE id = #{id}")
  void deleteDatabase(long id);

  @Select("SELECT * FROM login WHERE account_id = #{account} AND database_id = #{database}")
  Optional<Login> login(long account, long database);

  @Select("SELECT * FROM login WHERE database_id = #{database} ORDER BY account_id")
  List<Login> logins(long database);

  @Insert(
      "INSERT INTO login VALUES (#{accountId}, #{databaseId}, #{roleName}, #{sealedPassword}) ON"
          + " CONFLICT (account_id, database_id) DO UPDATE SET role_name = excluded.role_name,"
          + " sealed_password = excluded.sealed_password")
  void putLogin(Login login);

  @Delete("DELETE FROM login WHERE account_id = #{account} AND database_id = #{database}")
  int deleteLogin(long account, long database);

  @Select("SELECT * FROM anchor WHERE id = #{id}")
  Optional<AnchorRow> anchor(long id);

  @Select("SELECT * FROM anchor WHERE database_id = #{database} AND epoch = #{epoch}")
  List<AnchorRow> anchors(long database, String epoch);

  @Select(
      "SELECT * FROM anchor WHERE database_id = #{database} AND epoch = #{epoch} AND (table_oid ="
          + " #{oid} OR table_name = #{name})")
  List<AnchorRow> anchorsLike(long database, String epoch, long oid, String name);

  @Select(
      "SELECT * FROM anchor WHERE database_id = #{database} AND coalesce(missed_in, epoch) <>"
          + " #{epoch} ORDER BY id DESC")
  List<AnchorRow> anchorsBehind(long database, String epoch);

  @Select(
      "SELECT coalesce(missed_in, epoch) FROM anchor WHERE database_id = #{database} ORDER BY id"
          + " LIMIT 1")
  Optional<String> lastEpoch(long database);

  @Insert(
      "INSERT INTO anchor VALUES (#{id}, #{databaseId}, #{epoch}, #{missedIn}, #{tableOid},"
          + " #{schemaName}, #{tableName}, #{body}) ON CONFLICT (id) DO UPDATE SET epoch ="
          + " excluded.epoch, missed_in = excluded.missed_in, table_oid = excluded.table_oid,"
          + " schema_name = excluded.schema_name, table_name = excluded.table_name, body ="
          + " excluded.body")
  void putAnchor(AnchorRow anchor);

  @Delete(
      "DELETE FROM anchor WHERE database_id = #{database} AND epoch = #{epoch} AND table_oid ="
          + " #{oid}")
  void deleteAnchor(long database, String epoch, long oid);

  @Select("SELECT * FROM exploration WHERE id = #{id}")
  Optional<Exploration> exploration(long id);

  @Select(
      "SELECT * FROM exploration WHERE database_id = #{database} AND (account_id = #{account} OR"
          + " published) ORDER BY id")
  List<Exploration> explorations(long database, long account);

  @Insert(
      "INSERT INTO exploration VALUES (#{id}, #{accountId}, #{databaseId}, #{name}, #{description},"
          + " #{published}, #{definition}) ON CONFLICT (id) DO UPDATE SET name = excluded.name,"
          + " description = excluded.description, published = excluded.published, definition ="
          + " excluded.definition")
  void putExploration(Exploration exploration);

  @Delete("DELETE FROM exploration WHERE id = #{id} AND (account_id = #{account} OR #{admin})")
  int deleteExploration(long id, long account, boolean admin);

  @Select("SELECT * FROM share WHERE digest = #{digest}")
  Optional<Share> share(String digest);

  @Select(
      "SELECT * FROM share WHERE database_id = #{database} AND (account_id = #{account} OR"
          + " #{admin}) ORDER BY id")
  List<Share> shares(long database, long account, boolean admin);

  @Insert(
      "INSERT INTO share VALUES (#{id}, #{accountId}, #{databaseId}, #{digest}, #{anchorId},"
          + " #{explorationId}, #{created}, #{expires})")
  void addShare(Share share);

  @Delete("DELETE FROM share WHERE id = #{id} AND (account_id = #{account} OR #{admin})")
  int deleteShare(long id, long account, boolean admin);
}
