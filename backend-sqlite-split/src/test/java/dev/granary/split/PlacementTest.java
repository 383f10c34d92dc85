package dev.granary.split;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.error.ReadOnlyException;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.split.internal.folder.Folders;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class PlacementTest extends DeployedStore {
  @Test
  void eachTableIsDescribedWithItsPlacement() {
    storage.metadata().create(Music.RATING);
    assertThat(store.tables())
        .extracting(Table::name, Table::labels)
        .containsExactly(
            tuple("entry", Set.of("mixed")),
            tuple("playlist", Set.of("mixed")),
            tuple("rating", Set.of("mutable")),
            tuple("setting", Set.of("mutable")),
            tuple("track", Set.of("immutable")));
    assertThat(store.describe("track")).isEqualTo(Music.TRACK);
    assertThat(store.describe("playlist")).isEqualTo(Music.PLAYLIST);
  }

  @Test
  void everyWriteToAnImmutableTableIsReadOnly() {
    Row row = Row.of("id", 9, "title", "New");
    List<Runnable> writes =
        List.of(
            () -> store.insert("track", row),
            () -> store.put("track", row),
            () -> store.putAll("track", List.of(row)),
            () -> store.replaceAll("track", List.of(row)),
            () -> store.update("track", 1, Row.of("title", "New")),
            () -> store.delete("track", 3),
            () -> storage.metadata().alter("track", Alteration.addIndex(Index.on("title"))),
            () -> storage.metadata().drop("entry", "track"));
    for (Runnable write : writes) {
      assertThat(assertRefused(ReadOnlyException.class, write)).hasMessageContaining("release");
    }
  }

  @Test
  void aMixedTableReadsAsOne() {
    Key added = store.insert("playlist", Row.of("name", "Mine"));
    store.insert("playlist", Row.of("id", 0, "name", "Zero"));

    assertThat(added).isEqualTo(Key.of(FIRST_KEY));
    assertThat(store.get("playlist", 1)).contains(Row.of("id", 1, "name", "Shipped"));
    assertThat(store.get("playlist", added)).contains(Row.of("id", FIRST_KEY, "name", "Mine"));
    assertThat(store.count("playlist")).isEqualTo(3);
    assertThat(Music.rows(store, "playlist"))
        .extracting(row -> row.get("id"))
        .containsExactly(0L, 1L, FIRST_KEY);
    assertThat(store.query("playlist", Query.all().orderBy("name").limit(2)).rows())
        .extracting(row -> row.get("name"))
        .containsExactly("Mine", "Shipped");
  }

  @Test
  void keysAndUniqueValuesHoldAcrossBothFiles() {
    store.insert("playlist", Row.of("id", 2, "name", "Mine"));
    assertViolates(
        Kind.KEY, "playlist", () -> store.insert("playlist", Row.of("id", 1, "name", "Other")));
    assertViolates(
        Kind.UNIQUE, "playlist", () -> store.insert("playlist", Row.of("name", "Shipped")));
    assertViolates(
        Kind.UNIQUE, "playlist", () -> store.update("playlist", 2, Row.of("name", "Shipped")));
    Stream<Row> many =
        LongStream.range(0, 300)
            .mapToObj(at -> Row.of("id", at == 100 ? 1 : at + 10, "name", "n" + at));
    assertThat(
            assertViolates(Kind.KEY, "playlist", () -> store.insertAll("playlist", many))
                .position())
        .hasValue(101);
  }

  @Test
  void shippedRowsCannotChangeButUsersRowsCan() {
    store.insert("playlist", Row.of("id", 2, "name", "Mine"));
    assertRefused(
        ReadOnlyException.class, () -> store.put("playlist", Row.of("id", 1, "name", "Other")));
    assertRefused(
        ReadOnlyException.class, () -> store.update("playlist", 1, Row.of("name", "Other")));
    assertRefused(ReadOnlyException.class, () -> store.delete("entry", Key.of(1, 1)));
    assertRefused(ReadOnlyException.class, () -> store.deleteWhere("playlist", Filter.all()));
    assertRefused(
        ReadOnlyException.class,
        () -> storage.metadata().alter("playlist", Alteration.dropColumn("name")));

    assertThat(store.update("playlist", 2, Row.of("name", "Renamed"))).isTrue();
    assertThat(store.deleteWhere("playlist", Filter.eq("name", "Renamed"))).isEqualTo(1);
  }

  @Test
  void theRouterNamesTheFileAndAQueryCanAskForOnePart() {
    store.insert("playlist", Row.of("id", 2, "name", "Mine"));
    assertThat(store.explain("track", Query.all()).target()).isEqualTo("immutable");
    assertThat(store.explain("setting", Query.all()).target()).isEqualTo("mutable");
    assertThat(store.explain("playlist", Query.all()).target()).isEqualTo("both");
    assertThat(store.query("playlist", Query.all().routeTo("mutable")).rows())
        .containsExactly(Row.of("id", 2, "name", "Mine"));
    assertThat(store.query("playlist", Query.all().routeTo("immutable")).rows())
        .containsExactly(Row.of("id", 1, "name", "Shipped"));
    assertRefused(
        BadInputException.class, () -> store.query("track", Query.all().routeTo("mutable")));
    assertThat(
            assertRefused(
                BadInputException.class, () -> store.explain("track", Query.all().routeTo("bot"))))
        .hasMessageContaining("\"both\"");
  }

  @Test
  @Timeout(20)
  void immutableReadsGoOnWhileAnotherProgramLocksTheMutableFile() throws SQLException {
    Path mutable = deployments.status().current().mutableDatabase();
    reopen();
    try (Connection other = DriverManager.getConnection("jdbc:sqlite:" + mutable.toUri());
        Statement statement = other.createStatement()) {
      statement.executeUpdate(
          "PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; DELETE FROM setting");

      assertThat(store.get("track", 2)).contains(Row.of("id", 2, "title", "A2"));
      assertThat(store.getAll("track", List.of(1, 3))).hasSize(2);
      assertThat(store.count("track")).isEqualTo(3);
      Config impatient =
          ConfigFactory.parseString("granary.sqlite-split.lock-timeout = 50ms")
              .withFallback(Music.config(data));
      try (Storage blocked = Granary.open(impatient)) {
        assertThatThrownBy(() -> blocked.store().get("setting", "volume"))
            .isInstanceOf(ConflictException.class);
      }
    }
  }

  @Test
  void nothingChangesTheBytesOrTimesOfTheRelease() throws IOException {
    Path installed = deployments.status().current().release().orElseThrow().folder();
    Map<Path, String> before = fingerprint(installed);

    storage.metadata().create(Music.RATING);
    store.insert("rating", Row.of("track", 1, "stars", 5));
    sql("ANALYZE main; SELECT * FROM track JOIN rating ON id = track");
    sql("VACUUM");
    storage.snapshots().create("one");
    storage.snapshots().restore("one");
    deployments.reset();
    deployments.deploy(first.folder());
    deployments.verify();

    assertThat(fingerprint(installed)).isEqualTo(before).isEqualTo(fingerprint(first.folder()));
  }

  private static Map<Path, String> fingerprint(Path release) throws IOException {
    Map<Path, String> prints = new TreeMap<>();
    for (Path file : Folders.files(release)) {
      prints.put(
          release.relativize(file),
          Folders.sha256(file) + Files.getLastModifiedTime(file).toMillis());
    }
    return prints;
  }
}
