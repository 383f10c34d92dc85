package dev.granary.split;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.granary.Storage;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.split.Deployments.Misfit;
import dev.granary.split.Deployments.Outcome;
import dev.granary.split.Deployments.Switch;
import dev.granary.split.internal.folder.Folders;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class KeepMutableTest extends DeployedStore {
  @Test
  void usersRowsTablesAndFilesAreCarriedOver() throws IOException {
    storage.metadata().create(Music.RATING.index("stars").describedAs("Out of five"));
    Table rating = store.describe("rating");
    store.insert("rating", Row.of("track", 2, "stars", 5));
    store.insert("playlist", Row.of("id", 10, "name", "Mine"));
    store.insert("entry", Music.entry(10, 3));
    store.delete("playlist", store.insert("playlist", Row.of("name", "Gone")));
    Files.writeString(deployments.mutableFiles().resolve("cover.png"), "art");

    Switch done = deployments.deployKeepingMutable(second());

    assertThat(done.misfits()).isEmpty();
    assertThat(done.rowsKept()).isEqualTo(3);
    assertThat(store.get("track", 1)).contains(Row.of("id", 1, "title", "B1"));
    assertThat(store.describe("rating")).isEqualTo(rating);
    assertThat(Music.rows(store, "rating")).containsExactly(Row.of("track", 2, "stars", 5));
    assertThat(Music.rows(store, "entry")).containsExactly(Music.entry(1, 1), Music.entry(10, 3));
    assertThat(deployments.mutableFiles().resolve("cover.png")).hasContent("art");
    assertThat(store.insert("playlist", Row.of("name", "Next"))).isEqualTo(Key.of(FIRST_KEY + 1));
    assertViolates(Kind.REFERENCE, "rating", () -> store.insert("rating", Row.of("track", 99)));
    deployments.verify();
  }

  @Test
  void seedRowsFollowTheNewReleaseUnlessAUserChangedThem() {
    store.put("setting", Music.setting("volume", "11"));
    store.put("setting", Music.setting("own", "yes"));
    deployments.deployKeepingMutable(
        second(builder -> builder.store().insert("setting", Music.setting("new", "1"))));
    assertThat(Music.rows(store, "setting"))
        .containsExactly(
            Music.setting("new", "1"),
            Music.setting("own", "yes"),
            Music.setting("theme", "B"),
            Music.setting("volume", "11"));

    store.delete("setting", "theme");
    deployments.deployKeepingMutable(first.folder());
    assertThat(Music.rows(store, "setting"))
        .containsExactly(Music.setting("own", "yes"), Music.setting("volume", "11"));
  }

  @Test
  void columnsThatEitherSideAddedAreKept() {
    storage
        .metadata()
        .alter(
            "setting",
            Alteration.addColumn(Column.of("mine", ColumnType.LONG)),
            Alteration.addIndex(Index.on("mine")));
    store.update("setting", "volume", Row.of("mine", 7));

    deployments.deployKeepingMutable(
        second(
            builder ->
                builder
                    .metadata()
                    .alter(
                        "setting",
                        Alteration.addColumn(Column.of("theirs", ColumnType.TEXT), "t"))));

    assertThat(store.get("setting", "volume"))
        .contains(Row.of("name", "volume", "value", "5", "theirs", "t", "mine", 7));
    assertThat(store.get("setting", "theme"))
        .contains(Row.of("name", "theme", "value", "B", "theirs", "t", "mine", null));
    assertThat(store.describe("setting").indexes()).containsExactly(Index.on("mine"));
  }

  @Test
  void rowsThatDoNotFitAreAllListedAndNothingChanges() {
    storage.metadata().create(Music.RATING);
    store.insertAll("rating", List.of(Row.of("track", 2), Row.of("track", 3)));
    store.insertAll(
        "playlist",
        List.of(
            Row.of("id", 2, "name", "Mine"),
            Row.of("id", 3, "name", "Taken"),
            Row.of("id", 4, "name", "Adopted")));
    store.insert("entry", Music.entry(1, 3));
    Map<Table, List<Row>> before = Music.content(store);
    Deployments.Status status = deployments.status();

    Switch done =
        deployments.deployKeepingMutable(
            second(
                builder -> {
                  builder.store().delete("track", 3);
                  builder
                      .store()
                      .insertAll(
                          "playlist",
                          List.of(
                              Row.of("id", 2, "name", "Theirs"),
                              Row.of("id", 4, "name", "Adopted"),
                              Row.of("id", 9, "name", "Taken")));
                }));

    assertThat(done.outcome()).isEqualTo(Outcome.REFUSED);
    assertThat(done.misfits())
        .extracting(Misfit::table, misfit -> misfit.key().orElseThrow())
        .containsExactlyInAnyOrder(
            tuple("playlist", Key.of(2)),
            tuple("playlist", Key.of(3)),
            tuple("entry", Key.of(1, 3)),
            tuple("rating", Key.of(3)));
    assertThat(Music.content(store)).isEqualTo(before);
    assertThat(deployments.status()).isEqualTo(status);
    assertThat(Folders.list(data.resolve("releases"))).hasSize(1);
  }

  @Test
  void aValueOrTableThatTheReleaseHasNoPlaceForIsAMisfit() {
    storage
        .metadata()
        .create(Music.RATING, Table.of("Chart").column("id", ColumnType.LONG).key("id"));
    store.insert("rating", Row.of("track", 1));
    store.insert("entry", Music.entry(1, 2));
    store.put("setting", Music.setting("own", "yes"));

    Switch done =
        deployments.deployKeepingMutable(
            second(
                builder -> {
                  builder.metadata().drop("entry", "track");
                  builder.metadata().alter("setting", Alteration.dropColumn("value"));
                  builder
                      .metadata()
                      .create(Table.of("chart").column("id", ColumnType.LONG).key("id"));
                }));

    assertThat(done.misfits())
        .extracting(Misfit::table)
        .containsExactlyInAnyOrder("Chart", "entry", "rating", "setting");
  }

  @Test
  void onlyTheFirstHundredMisfitsAreListed() {
    store.insertAll(
        "playlist", LongStream.range(2, 152).mapToObj(id -> Row.of("id", id, "name", "n" + id)));
    Switch done =
        deployments.deployKeepingMutable(
            second(builder -> builder.metadata().alter("playlist", Alteration.dropColumn("name"))));
    assertThat(done.misfitCount()).isEqualTo(150);
    assertThat(done.misfits())
        .hasSize(100)
        .allMatch(misfit -> misfit.reason().contains("\"name\""));
  }

  @Test
  void whatWasMadeWithSqlIsCarriedOverAsItWas() {
    sql(
        """
        CREATE TABLE log (line TEXT DEFAULT 'none' CHECK (line <> ''), size AS (length(line)));
        CREATE TABLE pick (id INTEGER PRIMARY KEY, name TEXT REFERENCES setting);
        CREATE TRIGGER logged AFTER INSERT ON pick BEGIN INSERT INTO log (line) VALUES (NEW.name); END;
        CREATE VIEW lines AS SELECT line, size FROM log;
        CREATE VIRTUAL TABLE words USING fts5(text);
        INSERT INTO words VALUES ('granary door');
        INSERT INTO pick VALUES (1, 'volume');
        """);

    Switch done =
        deployments.deployKeepingMutable(
            second(
                builder ->
                    builder
                        .metadata()
                        .alter("setting", Alteration.annotateTable(Placement.ANNOTATION, null))));

    assertThat(done.misfits()).isEmpty();
    store.insert("pick", Row.of("name", "theme"));
    assertThat(sql("SELECT * FROM lines"))
        .containsExactly(Row.of("line", "volume", "size", 6), Row.of("line", "theme", "size", 5));
    assertThat(sql("SELECT text FROM words WHERE words MATCH 'door'")).hasSize(1);
    assertThat(store.describe("pick").references().get(0).labels()).containsExactly("cross-file");
    assertViolates(Kind.REFERENCE, "pick", () -> store.insert("pick", Row.of("name", "absent")));
  }

  @Test
  void aStoreWithoutAReleaseKeepsItsTablesUnderItsFirst() {
    try (Storage plain = Music.open(folder.resolve("plain"))) {
      plain
          .metadata()
          .create(Music.SETTING, Table.of("own").column("id", ColumnType.LONG).key("id"));
      plain.store().insert("own", Row.of("id", 1));
      plain.store().insert("setting", Music.setting("own", "yes"));

      assertThat(plain.extension(Deployments.class).deployKeepingMutable(first.folder()).rowsKept())
          .isEqualTo(2);
      assertThat(plain.store().count("own")).isEqualTo(1);
      assertThat(plain.store().count("setting")).isEqualTo(3);
    }
  }
}
