package dev.granary.pick;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Snapshot;
import dev.granary.Storage;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.NotFoundException;
import dev.granary.error.UnsupportedException;
import dev.granary.schema.Alteration;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.io.ByteArrayInputStream;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ItemsTest extends SiteTest {
  @BeforeEach
  void fill() {
    site.music();
  }

  @ParameterizedTest
  @EnumSource(Datastore.class)
  void anItemIsFoundByUuidByKeyAndByUniqueKey(Datastore datastore) {
    Items items = site.items.from(datastore);
    Item item = items.find("tracks", 3).orElseThrow();

    assertThat(item.route().target()).isEqualTo(datastore.target());
    assertThat(item.properties()).isEqualTo(site.store.get("tracks", 3).orElseThrow());
    assertThat(item.links())
        .containsExactly(new Item.Link(List.of("album_id"), "albums", site.uuid("albums", 2)));
    assertThat(item.uniqueKeys()).containsExactly(Row.of("id", 3L), Row.of("code", "T3"));
    assertThat(item.maxSid()).isEqualTo(items.maxSid()).isGreaterThan(item.sid());
    assertThat(items.find(item.uuid())).contains(item);
    assertThat(items.findUnique("tracks", Row.of("code", "T3"))).contains(item);
    assertThat(items.find("tracks", 9)).isEmpty();
    assertThat(items.find(UUID.randomUUID())).isEmpty();
    assertThat(items.findUnique("tracks", Row.of("code", "t3"))).isEmpty();
    fails(
        BadInputException.class,
        () -> items.findUnique("tracks", Row.of("name", "Long days")),
        "no key or unique index");
  }

  @Test
  void everyChangeIsARevisionAndAKeyKeepsItsHistoryThroughDeletion() {
    UUID uuid = site.uuid("tracks", 5);
    site.store.update("tracks", 5, Row.of("name", "Winnowing"));
    site.store.update("tracks", 5, Row.of("name", "Winnowing"));
    site.store.delete("tracks", 5);
    assertThat(site.items.sids(List.of(uuid))).isEmpty();
    site.store.insert("tracks", Row.of("id", 5, "name", "Again"));
    site.storage.metadata().alter("tracks", Alteration.renameColumn("name", "title"));

    List<Revision> history = all(site.items.history(uuid));
    assertThat(history)
        .extracting(
            revision ->
                revision
                    .properties()
                    .map(json -> ((Map<?, ?>) json.value()).get("title"))
                    .map(String::valueOf)
                    .orElse("deleted"))
        .containsExactly("Threshing", "Winnowing", "deleted", "Again");
    assertThat(history.stream().map(Revision::sid).toList())
        .isSorted()
        .doesNotHaveDuplicates()
        .endsWith(site.items.maxSid());
    assertThat(site.items.sids(List.of(uuid, UUID.randomUUID(), site.uuid("artists", 1))))
        .containsExactly(
            Map.entry(uuid, site.items.maxSid()), Map.entry(site.uuid("artists", 1), 1L));
  }

  @Test
  void namedSheetsHaveHistoryEndWithTheirItemAndComeBackWithASnapshot() {
    UUID uuid = site.uuid("tracks", 1);
    long first = site.items.putSheet(uuid, "review", Json.parse("{\"stars\": 4.50}"));
    site.storage.snapshots().create("reviewed");
    assertThat(site.items.putSheet(uuid, "review", Json.of(2))).isGreaterThan(first);
    site.items.putSheet(uuid, "it's", Json.of("x"));
    assertThat(site.items.removeSheet(uuid, "it's")).isTrue();
    assertThat(site.items.removeSheet(uuid, "it's")).isFalse();
    assertThat(site.items.sheets(uuid)).isEqualTo(Map.of("review", Json.of(2)));

    site.store.delete("tracks", 1);
    assertThat(site.items.sheets(uuid)).isEmpty();
    fails(NotFoundException.class, () -> site.items.putSheet(uuid, "review", Json.of(1)));
    assertThat(all(site.items.history(uuid)))
        .filteredOn(revision -> revision.sheet().equals("review"))
        .extracting(revision -> revision.properties().isPresent())
        .containsExactly(true, true, false);

    site.storage.snapshots().restore("reviewed");
    assertThat(site.items.sheets(uuid))
        .isEqualTo(Map.of("review", Json.parse("{\"stars\": 4.50}")));
  }

  @Test
  void reverseLinksNameEveryReferrer() {
    assertThat(all(site.items.reverseLinks(site.uuid("albums", 3))))
        .containsExactly(
            new Item.Link(List.of("album_id"), "tracks", site.uuid("tracks", 4)),
            new Item.Link(List.of("album_id"), "tracks", site.uuid("tracks", 5)));
    assertThat(all(site.items.reverseLinks(site.uuid("tracks", 4)))).isEmpty();
  }

  @Test
  void aPurgeIsRefusedWhileTheDatabaseKnowsOfAReferrerThatTheIndexDoesNot() {
    site.store.insert("albums", Site.album(4, "Empty", 2));
    site.indexing.drain();
    site.store.insert("tracks", Site.track(6, "Late", 4));

    fails(
        ConstraintViolationException.class,
        () -> site.items.purge(site.uuid("albums", 4)),
        "tracks",
        site.uuid("tracks", 6).toString());
    assertThat(site.store.get("albums", 4)).isPresent();
  }

  @Test
  void aPurgeLeavesNoTraceInHistorySnapshotsBlobsOrIndex() {
    UUID uuid = site.uuid("tracks", 5);
    Blobs blobs = site.storage.extension(Blobs.class);
    UUID blob = blobs.add(uuid, "a", "text/plain", new ByteArrayInputStream(new byte[] {1})).id();
    site.items.putSheet(uuid, "review", Json.of("Threshing is loud"));
    Snapshot before = site.storage.snapshots().create("before");
    site.indexing.drain();

    site.items.purge(uuid);

    assertThat(site.items.uuid("tracks", 5)).isEmpty();
    fails(NotFoundException.class, () -> site.items.history(uuid));
    assertThat(before.get("tracks", 5)).isEmpty();
    assertThat(blobs.find(blob)).isEmpty();
    assertThat(site.search("albums", "threshing")).isEmpty();
    site.assertVerified();
    assertThat(Site.NODE.call("GET", "/" + site.prefix + "/_search?size=100", ""))
        .contains("Barn dance")
        .doesNotContain("Threshing");
    assertThat(site.sql("SELECT schema_to_xml('_granary', true, false, '')").get(0))
        .contains("Barn dance")
        .doesNotContain("Threshing");
    assertThat(site.sql("SELECT count(*) FROM _granary.blob_parts")).containsExactly("0");
  }

  @Test
  void callsInATransactionSeeItsWritesAndAreUndoneWithIt() {
    fails(
        IllegalStateException.class,
        () ->
            site.store.transaction(
                transaction -> {
                  Items items = site.items.from(Datastore.ELASTICSEARCH).in(transaction);
                  transaction.update("artists", 1, Row.of("name", "Bakers"));
                  View view = items.view("tracks", 1).orElseThrow();
                  assertThat(at(view, "album", "artist", "name")).isEqualTo("Bakers");
                  assertThat(view.item().route().target()).isEqualTo("database");
                  items.putSheet(view.item().uuid(), "review", Json.of(1));
                  items.purge(items.uuid("tracks", 2).orElseThrow());
                  fails(UnsupportedException.class, () -> items.search("tracks", Search.text("")));
                  throw new IllegalStateException();
                }));

    assertThat(site.items.sheets(site.uuid("tracks", 1))).isEmpty();
    assertThat(site.store.get("tracks", 2)).isPresent();
  }

  @Test
  void aScopeRemembersReadsUntilItsThreadWrites() {
    Storage other = site.open();
    try (Scope scope = site.items.scope()) {
      Item item = site.items.find("tracks", 1).orElseThrow();
      Item unique = site.items.findUnique("tracks", Row.of("code", "T1")).orElseThrow();
      View view = site.items.view("tracks", 1).orElseThrow();
      other.store().update("tracks", 1, Row.of("name", "Thaw"));
      assertThat(site.items.find("tracks", 1)).containsSame(item);
      assertThat(site.items.findUnique("tracks", Row.of("code", "T1"))).containsSame(unique);
      assertThat(site.items.view("tracks", 1)).containsSame(view);

      site.store.update("artists", 1, Row.of("name", "Bakers"));
      assertThat(site.items.find("tracks", 1).orElseThrow().properties().get("name"))
          .isEqualTo("Thaw");
      assertThat(site.items.findUnique("tracks", Row.of("code", "T1")).orElseThrow().sid())
          .isGreaterThan(unique.sid());
      assertThat(at(site.items.view("tracks", 1).orElseThrow(), "album", "artist", "name"))
          .isEqualTo("Bakers");
    }
    other.store().update("tracks", 1, Row.of("name", "Mud"));
    assertThat(at(site.items.view("tracks", 1).orElseThrow(), "name")).isEqualTo("Mud");
  }

  @Test
  void aScopeForgetsWhatANestedTransactionUndoes() {
    try (Scope scope = site.items.scope()) {
      site.store.transaction(
          outer -> {
            Items items = site.items.in(outer);
            fails(
                IllegalStateException.class,
                () ->
                    outer.transaction(
                        inner -> {
                          inner.update("tracks", 1, Row.of("name", "Thaw"));
                          assertThat(
                                  at(site.items.in(inner).view("tracks", 1).orElseThrow(), "name"))
                              .isEqualTo("Thaw");
                          throw new IllegalStateException();
                        }));
            assertThat(at(items.view("tracks", 1).orElseThrow(), "name")).isEqualTo("First frost");
          });
    }
  }
}
