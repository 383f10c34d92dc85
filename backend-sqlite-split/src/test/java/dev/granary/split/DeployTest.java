package dev.granary.split;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.Change;
import dev.granary.Storage;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.CorruptException;
import dev.granary.error.NotFoundException;
import dev.granary.query.Query;
import dev.granary.schema.Table;
import dev.granary.split.Deployments.Outcome;
import dev.granary.split.Deployments.Switch;
import dev.granary.split.internal.folder.Folders;
import dev.granary.value.Row;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class DeployTest extends DeployedStore {
  @Test
  void aDeployResetsRowsAndFilesAndSaysHowMany() throws IOException {
    storage.metadata().create(Music.RATING);
    store.insert("rating", Row.of("track", 1, "stars", 5));
    store.insert("entry", Music.entry(1, 2));
    Files.writeString(deployments.mutableFiles().resolve("cover.png"), "art");

    Switch done = deployments.deploy(second());

    assertThat(done.outcome()).isEqualTo(Outcome.SWITCHED);
    assertThat(done.rowsReset()).isEqualTo(4);
    assertThat(done.filesReset()).isEqualTo(1);
    assertThat(store.get("track", 1)).contains(Row.of("id", 1, "title", "B1"));
    assertThat(store.get("setting", "theme")).contains(Music.setting("theme", "B"));
    assertThat(store.find("rating")).isEmpty();
    assertThat(Music.rows(store, "entry")).containsExactly(Music.entry(1, 1));
    assertThat(deployments.mutableFiles()).isEmptyDirectory();
  }

  @Test
  void theSameContentAgainDoesNothing() {
    store.insert("entry", Music.entry(1, 2));
    Deployments.Status before = deployments.status();
    Path rebuilt = Music.build(folder.resolve("again"), "A").folder();

    assertThat(deployments.deploy(rebuilt).outcome()).isEqualTo(Outcome.ALREADY_DEPLOYED);
    assertThat(deployments.status()).isEqualTo(before);
    assertThat(store.count("entry")).isEqualTo(2);
  }

  @Test
  void aRollbackBringsBackRowsAndFilesAndCanItselfBeUndone() throws IOException {
    store.insert("entry", Music.entry(1, 2));
    Files.writeString(deployments.mutableFiles().resolve("cover.png"), "art");
    Map<Table, List<Row>> firstEdition = Music.content(store);
    deployments.deploy(second());
    store.insert("entry", Music.entry(1, 3));
    Map<Table, List<Row>> secondEdition = Music.content(store);

    assertThat(deployments.rollback().current().release().orElseThrow().id()).isEqualTo(first.id());
    assertThat(Music.content(store)).isEqualTo(firstEdition);
    assertThat(deployments.mutableFiles().resolve("cover.png")).hasContent("art");
    deployments.rollback();
    assertThat(Music.content(store)).isEqualTo(secondEdition);
  }

  @Test
  void aNewStoreHasNothingToRollBackTo() {
    try (Storage fresh = Music.open(folder.resolve("fresh"))) {
      assertThatThrownBy(fresh.extension(Deployments.class)::rollback)
          .isInstanceOf(NotFoundException.class);
    }
  }

  @Test
  void aResetStartsAgainFromTheSeed() {
    Map<Table, List<Row>> seeded = Music.content(store);
    store.delete("setting", "volume");
    store.insert("entry", Music.entry(1, 2));

    assertThat(deployments.reset().rowsReset()).isEqualTo(2);
    assertThat(Music.content(store)).isEqualTo(seeded);
  }

  @Test
  void onlyTwoGenerationsAndTheReleasesInUseAreKept() {
    storage.snapshots().create("old");
    deployments.deploy(second());
    deployments.reset();
    assertThat(Folders.list(data.resolve("generations"))).hasSize(2);
    assertThat(Folders.list(data.resolve("releases"))).hasSize(2);
    assertThat(storage.snapshots().open("old").get("track", 1))
        .contains(Row.of("id", 1, "title", "A1"));

    storage.snapshots().drop("old");
    assertThat(Folders.list(data.resolve("releases"))).hasSize(1);
    assertThat(data.resolve("granary-work")).isEmptyDirectory();
  }

  @Test
  void aSnapshotRestoresItsReleaseRowsAndFiles() throws IOException {
    store.insert("playlist", Row.of("name", "Mine"));
    Files.writeString(deployments.mutableFiles().resolve("cover.png"), "art");
    Map<Table, List<Row>> before = Music.content(store);
    storage.snapshots().create("old");
    deployments.deploy(second());
    try (Stream<Change> changes = storage.snapshots().diff("old")) {
      assertThat(changes.map(Change::table))
          .containsExactly("playlist", "setting", "track", "track", "track");
    }

    storage.snapshots().restore("old");

    assertThat(Music.content(store)).isEqualTo(before);
    assertThat(deployments.mutableFiles().resolve("cover.png")).hasContent("art");
    assertThatThrownBy(() -> store.insert("entry", Music.entry(1, 99)))
        .isInstanceOf(ConstraintViolationException.class);
  }

  @Test
  void aStreamOutlivesTheDeletionOfItsGeneration() {
    try (Stream<Row> tracks = store.stream("track", Query.all());
        Stream<Row> settings = store.stream("setting", Query.all())) {
      deployments.deploy(second());
      deployments.reset();
      assertThat(store.get("track", 1)).contains(Row.of("id", 1, "title", "B1"));

      assertThat(tracks.map(row -> row.get("title"))).containsExactly("A1", "A2", "A3");
      assertThat(settings.map(row -> row.get("value"))).containsExactly("A", "5");
    }
  }

  @Test
  void whatIsNoWholeReleaseIsRefusedAndChangesNothing() throws IOException {
    Path release = second();
    assertRefused(BadInputException.class, () -> deployments.deploy(folder.resolve("absent")));
    assertRefused(BadInputException.class, () -> deployments.deploy(folder));
    for (String name : List.of("release.db", "seed.db", "manifest.json")) {
      Path file = release.resolve(name);
      byte[] whole = Files.readAllBytes(file);
      byte[] flipped = whole.clone();
      flipped[whole.length / 2] ^= 1;
      Files.delete(file);
      Files.write(file, flipped);
      assertThat(assertRefused(CorruptException.class, () -> deployments.deploy(release)))
          .hasMessageContaining(name);
      Files.write(file, whole);
    }
    assertThat(Folders.list(data.resolve("releases"))).hasSize(1);
    assertThat(deployments.deploy(release).outcome()).isEqualTo(Outcome.SWITCHED);
  }
}
