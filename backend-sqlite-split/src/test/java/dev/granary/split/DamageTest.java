package dev.granary.split;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.Snapshot;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.CorruptException;
import dev.granary.split.internal.folder.Folders;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DamageTest extends DeployedStore {
  @ParameterizedTest
  @ValueSource(strings = {"garbage", "empty", "missing"})
  void aDamagedMutableFileIsCorruptAndARestoreMendsIt(String damage) throws IOException {
    store.insert("entry", Music.entry(1, 2));
    storage.snapshots().create("whole");
    Path file = deployments.status().current().mutableDatabase();
    storage.close();
    Files.delete(file);
    if (!damage.equals("missing")) {
      Files.writeString(file, damage.equals("empty") ? "" : "no database".repeat(1_000));
    }
    reopen();

    assertThatThrownBy(() -> store.count("entry"))
        .isInstanceOf(CorruptException.class)
        .hasMessageContaining("mutable.db");
    assertThatThrownBy(deployments::verify).isInstanceOf(CorruptException.class);
    assertThat(store.count("track")).isEqualTo(3);

    storage.snapshots().restore("whole");
    assertThat(store.count("entry")).isEqualTo(2);
    assertThat(deployments.status().previous()).isEmpty();
    assertThatThrownBy(deployments::rollback).isInstanceOf(CorruptException.class);
    deployments.verify();
  }

  @Test
  void aChangedReleaseFailsToVerifyAndDeployingItAgainMendsIt() throws IOException {
    store.insert("entry", Music.entry(1, 2));
    Path file =
        deployments.status().current().release().orElseThrow().folder().resolve("release.db");
    Files.delete(file);
    Files.writeString(file, "no database".repeat(1_000));
    reopen();

    assertThatThrownBy(deployments::verify)
        .isInstanceOf(CorruptException.class)
        .hasMessageContaining("release.db");
    assertThatThrownBy(() -> store.get("track", 1)).isInstanceOf(CorruptException.class);

    deployments.deploy(first.folder());
    deployments.verify();
    assertThat(store.count("entry")).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aSnapshotWithoutASoundManifestBlocksNoOtherAndCanBeDropped(boolean deleted)
      throws IOException {
    storage.snapshots().create("lost");
    storage.snapshots().create("sound");
    Path manifest =
        Folders.list(data.resolve("snapshots")).stream()
            .sorted()
            .findFirst()
            .orElseThrow()
            .resolve("snapshot.json");
    Files.delete(manifest);
    if (!deleted) {
      Files.writeString(manifest, "junk");
    }

    String name = storage.snapshots().list().get(0).name();
    assertThat(name).startsWith("damaged-");
    assertRefused(CorruptException.class, () -> storage.snapshots().open(name).count("setting"));
    assertRefused(CorruptException.class, () -> storage.snapshots().restore(name));
    assertRefused(CorruptException.class, deployments::verify);
    storage.snapshots().restore("sound");
    storage.snapshots().create("later");
    storage.snapshots().drop(name);
    assertThat(storage.snapshots().list()).map(Snapshot::name).containsExactly("sound", "later");
  }

  @Test
  void aDamagedSnapshotIsNeitherReadNorRestored() throws IOException {
    storage.snapshots().create("old");
    Path file = Folders.list(data.resolve("snapshots")).get(0).resolve("mutable.db");
    Files.writeString(file, "x", StandardOpenOption.APPEND);

    assertRefused(CorruptException.class, () -> storage.snapshots().open("old").count("setting"));
    assertRefused(CorruptException.class, () -> storage.snapshots().restore("old"));
    assertThatThrownBy(deployments::verify).hasMessageContaining("Snapshot \"old\" is damaged");
    storage.snapshots().drop("old");
    deployments.verify();
  }

  @Test
  void verifyFindsAKeyThatIsInBothFiles() throws SQLException {
    Music.outside(
        deployments.status().current().mutableDatabase(),
        "INSERT INTO playlist VALUES (1, 'Twin')");
    assertThatThrownBy(deployments::verify)
        .hasMessageContaining("In table \"playlist\", 1 row repeats the \"id\"");
  }

  @Test
  void aLostPointerIsNotTakenForANewStore() throws IOException {
    storage.close();
    Files.delete(data.resolve("current"));
    assertThatThrownBy(() -> Music.open(data))
        .isInstanceOf(CorruptException.class)
        .hasMessageContaining("current");
  }

  @Test
  void whatACrashedSwitchLeftIsClearedAway() throws IOException {
    Files.writeString(
        Files.createDirectories(data.resolve("generations/3")).resolve("mutable.db"), "half");
    Files.createDirectories(data.resolve("granary-work/left"));

    deployments.deploy(second());

    assertThat(store.count("setting")).isEqualTo(2);
    assertThat(data.resolve("granary-work")).isEmptyDirectory();
  }

  @Test
  void aFolderWithSomeoneElsesReleasesIsNotMadeAStore() throws IOException {
    Path theirs = Files.createDirectories(folder.resolve("theirs/releases")).getParent();
    assertThatThrownBy(() -> Music.open(theirs)).isInstanceOf(BadConfigurationException.class);
    assertThat(Folders.list(theirs)).hasSize(1);
  }

  @Test
  void aMutableFileOfANewerFormatIsRefused() throws SQLException {
    Music.outside(
        deployments.status().current().mutableDatabase(),
        "UPDATE _granary_format SET version = 99");
    reopen();
    assertThatThrownBy(() -> store.count("setting"))
        .isInstanceOf(BadConfigurationException.class)
        .hasMessageContaining("99");
    assertThatThrownBy(deployments::reset).isInstanceOf(BadConfigurationException.class);
  }

  @Test
  void oneChangedLetterOfAReleaseIsNeverReadAsData() throws IOException {
    storage.snapshots().create("old");
    Path file =
        deployments.status().current().release().orElseThrow().folder().resolve("release.db");
    String name = store.get("track", 1).orElseThrow().require("title", String.class);
    String bytes = Files.readString(file, StandardCharsets.ISO_8859_1);
    assertThat(bytes).contains(name);
    Files.delete(file);
    Files.writeString(
        file, bytes.replace(name, "?" + name.substring(1)), StandardCharsets.ISO_8859_1);
    reopen();

    assertThatThrownBy(() -> store.get("track", 1)).isInstanceOf(CorruptException.class);
    assertThatThrownBy(() -> sql("SELECT * FROM track")).isInstanceOf(CorruptException.class);
    assertThatThrownBy(() -> storage.snapshots().open("old").get("track", 1))
        .isInstanceOf(CorruptException.class);
    assertThatThrownBy(() -> storage.snapshots().restore("old"))
        .isInstanceOf(CorruptException.class);
    assertThatThrownBy(deployments::releaseFiles).isInstanceOf(CorruptException.class);

    deployments.deploy(first.folder());
    assertThat(store.get("track", 1).orElseThrow().get("title")).isEqualTo(name);
  }

  @ParameterizedTest
  @ValueSource(strings = {"files/note.txt", "release"})
  void aSnapshotWithAnyChangedFileIsNotRestored(String path) throws IOException {
    Files.writeString(deployments.mutableFiles().resolve("note.txt"), "mine");
    storage.snapshots().create("old");
    Files.writeString(Folders.list(data.resolve("snapshots")).get(0).resolve(path), "none\n");

    assertRefused(CorruptException.class, () -> storage.snapshots().restore("old"));
  }
}
