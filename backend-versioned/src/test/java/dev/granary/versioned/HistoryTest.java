package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.Snapshot;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.query.Filter;
import dev.granary.value.Row;
import dev.granary.versioned.ImageTable.StoredObject;
import dev.granary.versioned.TableChange.Kind;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class HistoryTest extends SiteTest {
  private String first;

  @BeforeEach
  void commitTable() {
    first =
        site.commit(
            "CREATE TABLE t (id int PRIMARY KEY, name text); INSERT INTO t SELECT n, 'n' || n FROM"
                + " generate_series(1, 3000) n");
  }

  @Test
  void refsNameImagesAndTagsNeverMove() {
    main.tag("v1", "HEAD");
    sql("DELETE FROM t WHERE id = 1");
    Image second = main.commit("Second\nline", "Ann").image();
    main.checkout("v1", false);

    assertThat(
            Stream.of(
                "HEAD",
                "v1",
                first.substring(0, 8).toUpperCase(Locale.ROOT),
                "latest~1",
                "latest~"))
        .allSatisfy(ref -> assertThat(main.image(ref).id()).isEqualTo(first));
    assertThat(main.image("latest")).isEqualTo(second);
    assertThat(List.of(second.parents(), second.author(), second.message()))
        .containsExactly(List.of(first), "Ann", "Second\nline");
    assertThat(main.image("HEAD~1").id())
        .isEqualTo(main.image("0000").id())
        .isEqualTo(Image.EMPTY_ID);
    assertThat(main.log("HEAD")).map(Image::tags).containsExactly(List.of("v1"));
    assertThat(main.images()).map(Image::id).containsExactly(second.id(), first);
    assertThat(site.storage.snapshots().open("v1").count("t")).isEqualTo(3_000);
    assertRefused(BadInputException.class, () -> main.tag("V1", "latest"), "v1");
    assertRefused(BadInputException.class, () -> main.tag("HEAD", "latest"), "HEAD");
    assertRefused(BadInputException.class, () -> main.tag("latest", "HEAD"), "latest");
    site.storage.snapshots().create("latest");
    assertThat(main.image("latest").id()).isEqualTo(second.id());
    assertRefused(NotFoundException.class, () -> main.checkout("v2", true), "\"v1\"");
    assertRefused(NotFoundException.class, () -> main.image("HEAD~2"), "HEAD~2");
    assertRefused(NotFoundException.class, () -> site.versions.repository("mian"), "\"main\"");
    assertRefused(BadInputException.class, () -> site.versions.init("_granary"), "system");
  }

  @Test
  void equalRowsAreStoredOnceHoweverTheyCameAbout() {
    List<StoredObject> objects = main.tables(first).get(0).objects();
    site.commit("UPDATE t SET name = 'x' WHERE id = 1");
    site.commit("UPDATE t SET name = 'n1' WHERE id = 1; ALTER TABLE t RENAME name TO label");
    assertThat(main.tables("HEAD").get(0).objects()).isEqualTo(objects);

    site.commit("DELETE FROM t WHERE id = 2");
    site.commit(
        "CREATE TABLE copy (LIKE t INCLUDING ALL); INSERT INTO copy SELECT * FROM t ORDER BY id"
            + " DESC");

    assertThat(main.tables("HEAD"))
        .hasSize(2)
        .map(ImageTable::objects)
        .containsOnly(main.tables("HEAD~1").get(0).objects());
    assertThat(sql("SELECT count(*) FROM pg_tables WHERE tablename LIKE 'snap%'"))
        .containsExactly("1");
  }

  @Test
  @Tag("thorough")
  void chainsStayShortAndEveryImageReadsRight() {
    for (int round = 1; round <= 40; round++) {
      site.commit(
          "UPDATE t SET name = 'round %1$s' WHERE id IN (1, 100 + %1$s); DELETE FROM t WHERE id = 1 + %1$s; INSERT INTO t VALUES (%1$s, 'back') ON CONFLICT DO NOTHING"
              .formatted(round));
      assertThat(main.tables("HEAD").get(0).objects())
          .hasSizeBetween(2, 17)
          .first()
          .isEqualTo(main.tables(first).get(0).objects().get(0));
    }
    for (int round = 2; round <= 40; round++) {
      Snapshot snapshot = main.snapshot("HEAD~" + (40 - round));
      assertThat(snapshot.get("t", 1)).contains(Row.of("id", 1, "name", "round " + round));
      assertThat(snapshot.get("t", 1 + round)).isEmpty();
      assertThat(snapshot.count("t", Filter.eq("name", "back"))).isEqualTo(round - 1);
      assertThat(diff("HEAD~" + (41 - round), "HEAD~" + (40 - round))).hasSize(4);
    }
    site.commit("UPDATE t SET name = 'all'");
    assertThat(main.tables("HEAD").get(0).objects())
        .map(StoredObject::kind)
        .containsExactly(ImageTable.Kind.SNAP);
  }

  @Test
  void diffsAreRightAcrossSchemaChangesAndUnrelatedImages() {
    String altered =
        site.commit(
            "ALTER TABLE t ADD size int; UPDATE t SET size = 1 WHERE id = 7; DELETE FROM t WHERE id"
                + " = 8; CREATE TABLE u AS SELECT 1 AS n");
    main.checkout(Image.EMPTY_ID, false);
    String unrelated =
        site.commit(
            "CREATE TABLE t (id int PRIMARY KEY, name text); INSERT INTO t SELECT n, 'n' || n FROM"
                + " generate_series(2, 3001) n");

    assertThat(diff(first, altered)).containsExactly("UPDATE t [7]", "DELETE t [8]", "INSERT u []");
    assertThat(diff(first, unrelated))
        .containsExactly("DELETE t [1]", "INSERT t [3001]")
        .isEqualTo(diff(first, null));
    assertThat(main.totals(altered, Optional.of(unrelated), Set.of()))
        .containsExactly(
            new TableChange("t", Kind.ALTERED, 2, 1, 1),
            new TableChange("u", Kind.DROPPED, 0, 0, 1));
    assertThat(main.totals(unrelated, Optional.of(first), Set.of("t")))
        .containsExactly(new TableChange("t", Kind.CHANGED, 1, 0, 1));
    assertRefused(
        NotFoundException.class, () -> main.totals(first, Optional.empty(), Set.of("tt")), "\"t\"");
  }

  @Test
  void aCleanupDeletesOnlyWhatNoRepositoryNeeds() {
    Repository other = site.versions.init("other");
    other.importFrom(new Source.Local("main", first), List.of());
    site.commit("UPDATE t SET name = 'x' WHERE id = 1; CREATE TABLE u AS SELECT 1 AS n");
    assertThat(site.versions.cleanup().objects()).isZero();

    site.versions.unmount("main", Versions.Unmount.DROP);

    assertThat(site.versions.cleanup()).isEqualTo(new Versions.Cleanup(2, 2));
    assertThat(other.snapshot("HEAD").count("t")).isEqualTo(3_000);
    assertThat(site.dump()).isEmpty();
    site.versions.unmount("other", Versions.Unmount.KEEP_TABLES);
    assertThat(site.versions.cleanup().rows()).isEqualTo(3_000);
    assertThat(
            sql(
                "DELETE FROM other.t WHERE id = 1; SELECT tablename FROM pg_tables WHERE tablename"
                    + " ~ '^(snap|diff)_' UNION ALL SELECT 'pending' FROM _granary.pending"))
        .isEmpty();
  }

  @Test
  void anUnmountLosesNothingUnversionedWithoutForce() {
    for (String work : List.of("DELETE FROM t", "CREATE VIEW v AS SELECT 1")) {
      sql(work);
      assertRefused(
          BadInputException.class,
          () -> site.versions.unmount("main", Versions.Unmount.DROP),
          work.contains("VIEW") ? "view v" : "uncommitted");
      sql("DROP VIEW IF EXISTS main.v");
      main.checkout("HEAD", true);
    }
    site.script("definitions.sql");
    sql("CREATE TYPE mood AS ENUM ('sad'); CREATE VIEW inside AS TABLE t");
    Map<String, String> needs =
        Map.of(
            "VIEW public.x AS TABLE t",
            "view x",
            "TABLE public.x () INHERITS (t)",
            "table x",
            "TABLE public.x (kept mood)",
            "column kept of table x",
            "TABLE public.x (t int REFERENCES t)",
            "x_t_fkey",
            "TABLE public.x PARTITION OF sale FOR VALUES FROM ('2040-01-01') TO (MAXVALUE)",
            "table x");
    needs.forEach(
        (thing, words) -> {
          sql("CREATE " + thing);
          assertThatThrownBy(() -> site.versions.unmount("main", Versions.Unmount.FORCE))
              .hasMessageContaining(words);
          sql("DROP " + thing.substring(0, thing.indexOf(".x") + 2) + " CASCADE");
        });
    site.versions.unmount("main", Versions.Unmount.FORCE);
    assertThat(main.images()).isEmpty();
  }

  @Test
  void aChangeOfMostRowsIsCommittedComparedAndCheckedOutToo() {
    site.commit("INSERT INTO t SELECT n, 'n' FROM generate_series(3001, 30000) n");
    sql("UPDATE t SET name = 'many' WHERE id % 5 < 2; DELETE FROM t WHERE id = 3");
    assertThat(diff("HEAD", null)).hasSize(12_001);
    main.commit("Many");

    assertThat(main.tables("HEAD").get(0).objects())
        .map(StoredObject::rows)
        .containsExactly(30_000L, 12_001L);
    assertThat(diff("HEAD~1", "HEAD")).hasSize(12_001);
    main.checkout("HEAD~1", false);
    assertThat(sql("SELECT count(*) FROM t WHERE name <> 'many'")).containsExactly("30000");
  }
}
