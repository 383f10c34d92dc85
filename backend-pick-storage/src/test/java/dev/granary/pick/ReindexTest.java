package dev.granary.pick;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Storage;
import dev.granary.error.UnavailableException;
import dev.granary.value.Row;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReindexTest extends SiteTest {
  @BeforeEach
  void fill() {
    site.music();
    site.indexing.drain();
  }

  @Test
  void readsAndWritesGoOnDuringAReindexAndReachTheNewIndex() {
    String old = site.index();
    Gate gate = new Gate();
    Storage builder = site.open("elasticsearch.shards", 2, "elasticsearch.replicas", 0);
    builder.extension(Items.class).calculate("artists", gate.calculation());
    site.items.calculate("artists", new Gate().calculation());
    gate.arm();
    CompletableFuture<Long> build = Gate.inThread(builder.extension(Indexing.class)::reindex);
    try (gate) {
      gate.awaitArrival();
      site.store.update("artists", 2, Row.of("name", "Bakers"));
      site.store.delete("tracks", 5);
      assertThat(site.search("tracks", "bakers")).containsExactly(4L);
      assertThat(site.index()).isEqualTo(old);
      assertThat(site.indexing.status().detail()).contains("being built");
    }

    assertThat(build.join()).isEqualTo(10);
    assertThat(site.search("tracks", "bakers")).containsExactly(4L);
    assertThat(
            Site.NODE
                .call("GET", "/_cat/indices/" + site.prefix + "-*?h=index,pri,rep", "")
                .strip())
        .isEqualTo(site.index() + " 2 0")
        .doesNotContain(old);
    assertThat(Site.NODE.call("GET", "/_alias/" + site.prefix, "")).contains(site.index());
    site.assertVerified();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLostIndexIsNoticedAndBuiltAgain(boolean replacedByAnEmptyOne) {
    String lost = site.index();
    Site.NODE.drop(site.prefix);
    if (replacedByAnEmptyOne) {
      Site.NODE.call("PUT", "/" + lost, "{\"aliases\": {\"" + lost + "-use\": {}}}");
      site.reopen();
    }

    assertThat(site.items.view("tracks", 1)).isPresent();
    assertThat(site.search("tracks", "frost")).containsExactly(1L, 2L);
    assertThat(site.index()).isNotEqualTo(lost);
    site.assertVerified();
  }

  @Test
  void aBuildWhoseProcessDiedIsReportedAndRemovedByADrain() {
    String left = site.index() + "-left";
    Site.NODE.call("PUT", "/" + left, "");
    site.reopen();
    site.sql(
        "INSERT INTO _granary.indexes SELECT '%s', owner, 'building' FROM _granary.indexes"
            .formatted(left));
    assertThat(site.indexing.status().detail()).contains("cut short");

    site.indexing.drain();

    assertThat(site.indexing.status().detail()).isEmpty();
    assertThat(Site.NODE.call("GET", "/_cat/indices/" + site.prefix + "-*?h=index", "").strip())
        .isEqualTo(site.index());
  }

  @Test
  void aClosedIndexIsAnOutageAndIsKept() {
    String index = site.index();
    site.reopen();
    Site.NODE.call("POST", "/" + index + "/_close", "");

    assertThat(site.indexing.status().state()).isEqualTo(Indexing.State.DOWN);
    fails(UnavailableException.class, () -> site.search("tracks", "frost"), "closed", "Open it");
    assertThat(site.items.view("tracks", 1)).isPresent();

    Site.NODE.call("POST", "/" + index + "/_open", "");
    assertThat(site.search("tracks", "frost")).containsExactly(1L, 2L);
    assertThat(site.index()).isEqualTo(index);
  }

  @Test
  void aCopyOfTheDatabaseBuildsItsOwnIndexAndLeavesTheOriginalsAlone() {
    String original = site.index();
    site.closeStorages();
    try (Site copy = new Site(server(), "TEMPLATE " + site.address.database())) {
      copy.reopen("elasticsearch.index-prefix", site.prefix);
      site.reopen();
      site.store.update("artists", 2, Row.of("name", "Bakers"));
      site.indexing.drain();

      assertThat(copy.indexing.status().state()).isEqualTo(Indexing.State.UNBUILT);
      assertThat(copy.search("tracks", "reapers")).containsExactly(4L, 5L);
      assertThat(site.search("tracks", "bakers")).containsExactly(4L, 5L);
      assertThat(site.index()).isEqualTo(original).isNotEqualTo(copy.index());
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT setval('_granary.rounds', 1, false); UPDATE _granary.indexes SET round = 0",
        "UPDATE _granary.indexes SET round = nextval('_granary.rounds')"
      })
  void anIndexThatIsAheadOfOrBehindItsDatabaseIsBuiltAgain(String asAfterARestore) {
    String old = site.index();
    site.sql(asAfterARestore);
    site.reopen();

    assertThat(site.search("tracks", "frost")).containsExactly(1L, 2L);
    assertThat(site.index()).isNotEqualTo(old);
  }

  @Test
  void verifyFindsEachKindOfDifferenceAndRepairMendsThem() {
    String documents = "/" + site.index() + "/_doc/";
    UUID missing = site.uuid("tracks", 1);
    UUID different = site.uuid("tracks", 2);
    String source = Site.NODE.call("GET", "/" + site.index() + "/_source/" + different, "");
    Site.NODE.call("DELETE", documents + missing, "");
    Site.NODE.call(
        "PUT",
        documents + different + "?version=999999&version_type=external",
        source.replace("Millers", "Forgers"));
    Site.NODE.call("PUT", documents + "stray", source);

    Indexing.Verification found = site.indexing.verify();
    assertThat(found.examples())
        .containsExactlyInAnyOrder(
            new Indexing.Difference(Indexing.Difference.Kind.MISSING, "tracks", missing.toString()),
            new Indexing.Difference(
                Indexing.Difference.Kind.DIFFERENT, "tracks", different.toString()),
            new Indexing.Difference(Indexing.Difference.Kind.EXTRA, "tracks", "stray"));
    assertThat(site.indexing.repair())
        .extracting(Indexing.Verification::found, Indexing.Verification::remaining)
        .containsExactly(3L, 0L);
    site.assertVerified();
  }

  @Test
  void aMissingDocumentIsRepairedInPlace() {
    String index = site.index();
    Site.NODE.call("DELETE", "/" + index + "/_doc/" + site.uuid("tracks", 1), "");

    assertThat(site.indexing.repair())
        .extracting(Indexing.Verification::found, Indexing.Verification::remaining)
        .containsExactly(1L, 0L);
    assertThat(site.index()).isEqualTo(index);
  }

  @Test
  void droppedAndRestoredTablesLeaveAndRejoinTheIndex() {
    site.storage.snapshots().create("all");
    site.storage.metadata().drop("tracks");
    site.assertVerified();
    assertThat(site.indexing.status().documents()).isEqualTo(5);

    site.storage.snapshots().restore("all");
    assertThat(site.search("albums", "threshing")).containsExactly(3L);
    site.assertVerified();
  }

  /** A physical copy has the identity of its original, so this database stands for one. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPhysicalCopyNeitherWritesNorDeletesTheOriginalsIndex(boolean samePrefix) {
    String original = site.index();
    site.closeStorages();
    String prefix = samePrefix ? site.prefix : Site.NODE.newPrefix();
    if (samePrefix) {
      Site.NODE.call(
          "PUT", "/" + original + "/_doc/round?version=1000&version_type=external", "{}");
    }
    String writes = "/" + original + "/_stats/indexing?filter_path=_all.total.indexing.index_total";
    String before = Site.NODE.call("GET", writes, "");

    site.reopen("elasticsearch.index-prefix", prefix);
    site.store.update("artists", 2, Row.of("name", "Bakers"));
    site.indexing.drain();
    site.indexing.reindex();

    assertThat(site.search("tracks", "bakers")).containsExactly(4L, 5L);
    assertThat(site.index()).startsWith(prefix + "-").isNotEqualTo(original);
    assertThat(Site.NODE.call("GET", writes, "")).isEqualTo(before);
    Site.NODE.drop(prefix);
  }
}
