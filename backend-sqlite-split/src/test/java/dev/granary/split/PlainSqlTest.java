package dev.granary.split;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.ReadOnlyException;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import javax.sql.DataSource;
import org.apache.ibatis.annotations.Insert;
import org.apache.ibatis.annotations.Options;
import org.apache.ibatis.annotations.Param;
import org.apache.ibatis.annotations.Select;
import org.apache.ibatis.annotations.Update;
import org.apache.ibatis.session.SqlSession;
import org.apache.ibatis.session.SqlSessionFactory;
import org.junit.jupiter.api.Test;

class PlainSqlTest extends DeployedStore {
  record Listed(String playlist, String title) {}

  interface Playlists {
    @Select(
        """
        SELECT name, title FROM playlist JOIN entry ON entry.playlist = playlist.id
        JOIN track ON track.id = entry.track ORDER BY title\
        """)
    List<Listed> all();

    @Insert("INSERT INTO playlist (name) VALUES (#{name})")
    @Options(useGeneratedKeys = true, keyProperty = "id")
    int add(Map<String, Object> playlist);

    @Insert("INSERT INTO entry VALUES (#{playlist}, #{track})")
    void link(@Param("playlist") long playlist, @Param("track") long track);

    @Update("UPDATE playlist SET name = upper(name) WHERE id = #{id}")
    int shout(long id);
  }

  @Test
  void aUsersMapperJoinsAndWritesAcrossBothFiles() {
    SqlSessionFactory factory = storage.extension(SqlSessionFactory.class);
    factory.getConfiguration().addMapper(Playlists.class);
    try (SqlSession session = factory.openSession()) {
      Playlists playlists = session.getMapper(Playlists.class);
      Map<String, Object> mine = new HashMap<>(Map.of("name", "Mine"));
      assertThat(playlists.add(mine)).isEqualTo(1);
      long id = ((Number) mine.get("id")).longValue();
      playlists.link(id, 3);
      assertThat(playlists.shout(id)).isEqualTo(1);
      session.commit();

      assertThat(playlists.all())
          .containsExactly(new Listed("Shipped", "A1"), new Listed("MINE", "A3"));
    }
    assertThat(store.get("entry", Key.of(FIRST_KEY, 3))).isPresent();
  }

  @Test
  void theRulesOfPlacementHoldForSql() {
    assertRefused(ReadOnlyException.class, () -> sql("DELETE FROM track"));
    assertRefused(ReadOnlyException.class, () -> sql("DROP TABLE track"));
    assertRefused(ReadOnlyException.class, () -> sql("UPDATE playlist SET name = 'x'"));
    assertRefused(ReadOnlyException.class, () -> sql("DELETE FROM entry"));
    assertRefused(ReadOnlyException.class, () -> sql("ALTER TABLE main.playlist ADD COLUMN extra"));
    assertRefused(ReadOnlyException.class, () -> sql("DROP TABLE _granary_note"));
    assertRefused(BadInputException.class, () -> sql("CREATE TABLE TRACK (id)"));
    assertRefused(BadInputException.class, () -> sql("CREATE VIEW track AS SELECT 1"));
    assertViolates(Kind.KEY, "playlist", () -> sql("REPLACE INTO playlist VALUES (1, 'x')"));
    assertViolates(
        Kind.UNIQUE, "playlist", () -> sql("INSERT INTO \"playlist\" (name) VALUES ('Shipped')"));
    assertViolates(
        Kind.REFERENCE, "entry", () -> sql("INSERT OR IGNORE INTO entry VALUES (1, 99)"));
  }

  @Test
  void aStoredViewThatWouldMissShippedRowsIsRefused() {
    assertRefused(
        BadInputException.class, () -> sql("CREATE VIEW titles AS SELECT title FROM track"));
    assertThat(
            assertRefused(
                BadInputException.class,
                () -> sql("CREATE VIEW names AS SELECT p.name FROM setting, playlist p")))
        .hasMessageContaining("TEMP");
    assertThat(sql("CREATE TEMP VIEW names AS SELECT name FROM playlist; SELECT * FROM names"))
        .hasSize(1);
    assertThat(sql("CREATE TABLE copy AS SELECT * FROM playlist; SELECT * FROM copy")).hasSize(1);
  }

  @Test
  void aReplacedRowCannotLeaveAReferenceDangling() {
    sql("INSERT INTO entry VALUES (5, 1); INSERT INTO playlist VALUES (5, 'Mine')");
    assertViolates(Kind.REFERENCE, "entry", () -> sql("REPLACE INTO playlist VALUES (6, 'Mine')"));
    assertViolates(Kind.REFERENCE, "entry", () -> sql("UPDATE playlist SET id = 6 WHERE id = 5"));
  }

  @Test
  void aForeignKeyToAShippedTableBecomesACrossFileReference() {
    sql(
        "CREATE TABLE play (id INTEGER PRIMARY KEY, song INTEGER NOT NULL REFERENCES Track ON"
            + " DELETE CASCADE, n INT)");
    sql("INSERT INTO play (song) VALUES (2); ALTER TABLE play RENAME TO heard");

    assertThat(store.describe("heard").references())
        .containsExactly(
            Reference.of(List.of("song"), "track", List.of("id"))
                .onDelete(Reference.OnDelete.CASCADE));
    assertThat(store.describe("heard").column("song").isRequired()).isTrue();
    assertViolates(Kind.REFERENCE, "heard", () -> sql("INSERT INTO heard (song) VALUES (99)"));
    assertViolates(
        Kind.REFERENCE,
        "heard",
        () -> sql("INSERT INTO heard (song) VALUES (99); CREATE TABLE other (id)"));
    assertRefused(
        BadInputException.class,
        () -> sql("CREATE TABLE bad (title TEXT REFERENCES track (title))"));
  }

  @Test
  void notesFollowARenameMadeWithSql() {
    storage
        .metadata()
        .create(
            Music.RATING
                .describedAs("Votes")
                .changeColumn("stars", stars -> stars.describedAs("1 to 5")));
    sql("ALTER TABLE rating RENAME stars TO points; ALTER TABLE rating RENAME TO vote");
    assertThat(store.describe("vote").description()).isEqualTo("Votes");
    assertThat(store.describe("vote").column("points").description()).isEqualTo("1 to 5");

    sql("ALTER TABLE vote DROP COLUMN points; ALTER TABLE vote ADD COLUMN points INTEGER");
    assertThat(store.describe("vote").column("points").description()).isEmpty();
  }

  @Test
  void aWriteWithReturningCommitsAndIsChecked() throws SQLException {
    assertThat(sql("INSERT INTO playlist (name) VALUES ('a'), ('b') RETURNING id, name"))
        .containsExactly(
            Row.of("id", FIRST_KEY, "name", "a"), Row.of("id", FIRST_KEY + 1, "name", "b"));
    try (Connection connection = connect();
        Statement statement = connection.createStatement()) {
      try (ResultSet result =
          statement.executeQuery("INSERT INTO entry VALUES (1, 2) RETURNING track")) {
        assertThat(store.count("entry")).isEqualTo(2);
        assertThat(result.next()).isTrue();
        assertThat(result.getLong("track")).isEqualTo(2);
      }
      assertThatThrownBy(
              () -> statement.executeQuery("INSERT INTO entry VALUES (1, 99) RETURNING track"))
          .isInstanceOf(SQLException.class)
          .hasCauseInstanceOf(ConstraintViolationException.class);
    }
    assertThat(store.count("entry")).isEqualTo(2);
  }

  @Test
  void batchesAndTextsOfSeveralStatementsAreGuarded() throws SQLException {
    try (Connection connection = connect();
        Statement statement = connection.createStatement();
        PreparedStatement insert = connection.prepareStatement("INSERT INTO entry VALUES (1, ?)")) {
      statement.addBatch("INSERT INTO playlist VALUES (7, 'a'), (8, 'b')");
      statement.addBatch("DELETE FROM playlist WHERE id = 8");
      assertThat(statement.executeBatch()).containsExactly(2, 1);
      for (long track : new long[] {2, 99}) {
        insert.setLong(1, track);
        insert.addBatch();
      }
      assertThatThrownBy(insert::executeBatch)
          .hasCauseInstanceOf(ConstraintViolationException.class);
      assertThatThrownBy(
              () ->
                  statement.executeUpdate(
                      "CREATE TABLE t (id INTEGER REFERENCES track); INSERT INTO t VALUES (99)"))
          .hasCauseInstanceOf(ConstraintViolationException.class);
      assertThatThrownBy(() -> connection.prepareStatement("SELECT 1; DELETE FROM setting"))
          .hasMessageContaining("one statement");
    }
    assertThat(store.count("entry")).isEqualTo(1);
    assertThat(store.count("t")).isZero();
  }

  @Test
  void aConnectionFromBeforeADeployReadsOnButCannotWrite() throws SQLException {
    try (Connection connection = connect();
        Statement statement = connection.createStatement()) {
      deployments.deploy(second());
      try (ResultSet result = statement.executeQuery("SELECT title FROM track WHERE id = 1")) {
        assertThat(result.getString(1)).isEqualTo("A1");
      }
      assertThatThrownBy(() -> statement.executeUpdate("DELETE FROM setting"))
          .hasCauseInstanceOf(ConflictException.class);
    }
    assertThat(sql("SELECT title FROM track WHERE id = 1")).containsExactly(Row.of("title", "B1"));
  }

  @Test
  void aClosedConnectionLeavesNothingForTheNext() throws SQLException {
    try (Connection connection = connect();
        Statement statement = connection.createStatement()) {
      statement.executeUpdate("PRAGMA foreign_keys = OFF; BEGIN; DELETE FROM setting");
    }
    try (Connection connection = connect();
        Statement statement = connection.createStatement()) {
      connection.setAutoCommit(false);
      statement.executeUpdate("DELETE FROM setting");
    }
    assertThat(store.count("setting")).isEqualTo(2);
    assertViolates(Kind.REFERENCE, "entry", () -> sql("INSERT INTO entry VALUES (1, 99)"));
  }

  @Test
  void aTriggerThatRollsBackLeavesNoPartOfABulkWrite() {
    sql(
        "CREATE TABLE n (id INTEGER PRIMARY KEY); CREATE TRIGGER stop BEFORE INSERT ON n WHEN"
            + " NEW.id = 100 BEGIN SELECT RAISE(ROLLBACK, 'too far'); END");
    assertThat(
            assertViolates(
                Kind.CHECK,
                "n",
                () ->
                    store.insertAll(
                        "n", LongStream.range(1, 300).mapToObj(id -> Row.of("id", id)))))
        .hasMessageContaining("too far");
  }

  @Test
  void namesThatSqliteOrGranaryReserveWorkAsTables() {
    for (String name :
        List.of("sqlite_master", "_granary_note", "_granary_named_x", "excluded", "new")) {
      storage
          .metadata()
          .create(Table.of(name, Music.RATING.columns()).key("track").references("track", "track"));
      store.put(name, Row.of("track", 1, "stars", 1));
      store.put(name, Row.of("track", 1, "stars", 2));
      assertThat(Music.rows(store, name)).containsExactly(Row.of("track", 1, "stars", 2));
      assertViolates(Kind.REFERENCE, name, () -> store.insert(name, Row.of("track", 99)));
    }
  }

  private Connection connect() throws SQLException {
    return storage.extension(DataSource.class).getConnection();
  }
}
