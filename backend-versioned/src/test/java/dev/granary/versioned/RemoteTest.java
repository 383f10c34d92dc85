package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.Snapshot;
import dev.granary.error.BadInputException;
import dev.granary.error.CorruptException;
import dev.granary.error.NotFoundException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.error.UnavailableException;
import dev.granary.query.Query;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RemoteTest extends SiteTest {
  @TempDir Path folder;
  private Site far;
  private String first;
  private String second;

  @BeforeEach
  void commitTwice() {
    far = another(Site.FAR);
    first =
        site.commit(
            "CREATE TABLE t (id int PRIMARY KEY, name text); INSERT INTO t VALUES (1, 'a'), (2,"
                + " 'b')");
    second = site.commit("UPDATE t SET name = 'c' WHERE id = 2");
    main.tag("v1", first);
    main.addRemote("origin", far.remote("shared"));
  }

  @Test
  void aLazyCloneFetchesWhatItReadsAndGivesEveryTableBack() {
    site.script("every-type.sql");
    site.script("definitions.sql");
    main.commit("All");
    assertThat(main.push("origin")).isEqualTo(new Transfer(3, 1, 1, 11, List.of()));
    assertThat(main.push("origin")).isEqualTo(new Transfer(0, 0, 0, 0, List.of()));
    far.versions.repository("shared").checkout("latest", false);
    assertThat(far.dump("shared"))
        .filteredOn(line -> line.startsWith("row"))
        .isEqualTo(site.dump().stream().filter(line -> line.startsWith("row")).toList());

    Site third = another(Site.NEWEST);
    assertThat(third.versions.cloneFrom(far.remote("shared"), "main", false))
        .isEqualTo(new Transfer(3, 1, 1, 0, List.of()));
    Snapshot tagged = third.storage.snapshots().open("v1");
    assertThat(tagged.explain("t", Query.all()).target()).isEqualTo("upstream");
    assertThatThrownBy(() -> tagged.query("t", Query.all().routeTo("objects")))
        .isInstanceOf(BadInputException.class);
    assertThat(tagged.count("t")).isEqualTo(2);
    assertThat(tagged.explain("t", Query.all()).target()).isEqualTo("objects");
    assertThat(third.sql("SELECT count(*) FROM _granary.object WHERE present"))
        .containsExactly("1");

    third.main.checkout("latest", false);

    assertThat(third.dump()).containsExactlyElementsOf(site.dump());
    assertThat(third.main.images()).isEqualTo(main.images());
  }

  @Test
  void workGoesBothWaysAndAPullMovesNothing() {
    main.push("origin");
    Repository shared = far.versions.repository("shared");
    shared.checkout(second, false);
    far.sql("INSERT INTO shared.t VALUES (3, 'far')");
    String theirs = shared.commit("Theirs").image().id();
    shared.tag("v2", theirs);
    main.tag("v2", second);
    sql("DELETE FROM t");

    Transfer pulled = main.pull("origin", true);

    assertThat(List.of(pulled.images(), pulled.tags(), pulled.objects()))
        .containsExactly(1L, 0L, 1L);
    assertThat(pulled.kept()).hasSize(2).first().asString().contains("v2");
    assertThat(main.push("origin").kept()).hasSize(2);
    assertThat(List.of(main.image("v2").id(), main.image("HEAD").id(), shared.image("v2").id()))
        .containsExactly(second, second, theirs);
    assertThat(main.status().isClean()).isFalse();
    assertThat(diff(second, theirs)).containsExactly("INSERT t [3]");
    assertRefused(
        BadInputException.class,
        () -> site.versions.cloneFrom(far.remote("main"), "main", false),
        "images of its own");
  }

  @Test
  void rowsThatAreCommittedHereFillInAnObjectThatWasOnlyPulled() {
    main.push("origin");
    Site third = another(Site.NEWEST);
    third.versions.cloneFrom(far.remote("shared"), "copy", false);
    third.versions.repository("copy").removeRemote("origin");
    assertThatThrownBy(() -> third.versions.repository("copy").checkout(second, false))
        .isInstanceOf(NotFoundException.class)
        .hasMessageContaining("no remote");

    third.commit(
        "CREATE TABLE t (id int PRIMARY KEY, name text); INSERT INTO t VALUES (1, 'a'), (2, 'b')");
    third.commit("UPDATE t SET name = 'c' WHERE id = 2");

    third.versions.repository("copy").checkout(second, false);
    assertThat(third.dump("copy")).isEqualTo(site.dump());
  }

  @Test
  void externalObjectsAreCompressedDataAndCheckedAgainstTheirId() throws IOException {
    assertThat(main.push("origin", "FILE", folder.toString()).objects()).isEqualTo(2);
    assertThat(far.sql("SELECT 1 FROM _granary.object WHERE present")).isEmpty();
    Repository shared = far.versions.repository("shared");
    assertThat(shared.snapshot(second).explain("t", Query.all()).target()).isEqualTo("external");
    Path file = folder.resolve(main.tables(first).get(0).objects().get(0).id() + ".gz");
    byte[] whole = Files.readAllBytes(file);

    for (byte[] content :
        List.of(
            packed("1\ta\n2\tX\n"),
            packed("DROP TABLE main.t;\n"),
            packed("1\ta\n2\tb\n\\.\nmore"),
            Arrays.copyOf(whole, 15),
            new byte[] {1, 2, 3})) {
      Files.write(file, content);
      assertThatThrownBy(() -> shared.checkout(second, false)).isInstanceOf(CorruptException.class);
      assertThat(shared.image("HEAD").id()).isEqualTo(Image.EMPTY_ID);
    }
    shared.addRemote("back", site.remote("main"));
    shared.checkout(second, false);

    assertThat(far.dump("shared")).isEqualTo(site.dump());
    assertRefused(NotFoundException.class, () -> main.push("origin", "S3", "bucket"), "FILE");
  }

  @Test
  void aBrokenPushLeavesTheRemoteAsItWasAndCanBeRunAgain() {
    far.sql(
        """
        CREATE FUNCTION public.cut() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); RETURN NEW; END';
        CREATE TRIGGER cut AFTER UPDATE ON _granary.object FOR EACH ROW WHEN (NEW.parent IS NOT NULL) EXECUTE FUNCTION public.cut()\
        """);
    String before = far.ownTables();
    assertRefused(UnavailableException.class, () -> main.push("origin"), "PostgreSQL");
    assertThat(far.ownTables()).isEqualTo(before);

    far.sql("DROP FUNCTION public.cut CASCADE");

    assertThat(main.push("origin").objects()).isEqualTo(2);
    assertThat(far.versions.repository("shared").snapshot(second).count("t")).isEqualTo(2);
  }

  @Test
  void aRemoteWhoseHistoryWasEditedIsRefused() {
    main.push("origin");
    Site third = another(Site.NEWEST);
    far.sql("UPDATE _granary.image SET message = 'forged' WHERE id = '" + second + "'");
    assertThatThrownBy(() -> third.versions.cloneFrom(far.remote("shared"), "copy", false))
        .isInstanceOf(CorruptException.class);
    assertThat(third.versions.repositories()).containsExactly("main");

    main.pull("origin", false);

    assertThat(main.image(second).message()).isEqualTo("A change");
  }

  @Test
  void aCleanupBesidePushesTakesNothingThatTheyNeed() throws Exception {
    AtomicBoolean done = new AtomicBoolean();
    CompletableFuture<Void> cleaning =
        CompletableFuture.runAsync(
            () -> {
              while (!done.get()) {
                far.versions.cleanup();
                site.versions.cleanup();
              }
            });
    try {
      for (int round = 0; round < 5; round++) {
        String image = site.commit("INSERT INTO t VALUES (" + (10 + round) + ")");
        main.push("origin");
        assertThat(far.versions.repository("shared").snapshot(image).count("t"))
            .isEqualTo(3 + round);
        far.versions.unmount("shared", Versions.Unmount.DROP);
      }
    } finally {
      done.set(true);
      cleaning.get();
    }
  }

  @Test
  void passwordsAreNeverStoredAndCanComeFromTheSettings() {
    main.push("origin");
    String password = far.address.password();
    assertThat(site.ownTables() + main.remotes() + far.remote("shared"))
        .contains(far.address.hosts())
        .doesNotContain(password);

    site.reopen(Map.of());
    assertThatThrownBy(() -> site.main.pull("origin", false))
        .isInstanceOf(PermissionDeniedException.class)
        .hasMessageContaining("versioned.passwords");

    site.reopen(Map.of("versioned.passwords.\"granary@" + far.address.hosts() + "\"", password));
    assertThat(site.main.pull("origin", false).images()).isZero();
  }

  private static byte[] packed(String text) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream packing = new GZIPOutputStream(bytes)) {
      packing.write(text.getBytes(StandardCharsets.UTF_8));
    }
    return bytes.toByteArray();
  }
}
