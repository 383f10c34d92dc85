package dev.granary.pick;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Snapshot;
import dev.granary.TransactionOptions;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.CorruptException;
import dev.granary.error.UnsupportedException;
import dev.granary.query.Filter;
import dev.granary.query.Lock;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.value.Increment;
import dev.granary.value.Row;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Items whose properties live in Elasticsearch. */
class ResidentTest extends SiteTest {
  private static final String DATABASE = "SELECT schema_to_xml('_granary', true, false, '')";

  @BeforeEach
  void fill() {
    site.storage
        .metadata()
        .create(
            Site.ARTISTS,
            Site.ALBUMS.annotate(Datastore.ANNOTATION, Datastore.ELASTICSEARCH.annotation()),
            Site.TRACKS);
    site.items.embed("tracks", Embed.parent("album", "album_id"));
    site.store.insert("artists", Row.of("id", 1, "name", "Millers"));
    site.store.insertAll(
        "albums", List.of(Site.album(1, "Winter Rye", 1), Site.album(2, "Chaff", 1)));
    site.store.insert("tracks", Site.track(1, "First frost", 1));
  }

  @Test
  void theDatabaseKeepsKeysAndLinksAndLetsGoOfTheRestOnceItHasArrived() {
    assertThat(site.sql(DATABASE).get(0)).contains("Winter Rye");
    site.indexing.drain();

    assertThat(site.sql(DATABASE).get(0)).doesNotContain("Winter Rye");
    assertThat(site.store.get("albums", 1)).contains(Site.album(1, "Winter Rye", 1));
    assertThat(all(site.items.reverseLinks(site.uuid("artists", 1)))).hasSize(2);
    fails(ConstraintViolationException.class, () -> site.store.delete("artists", 1));
  }

  @Test
  void updatesQueriesEmbeddingAndSearchWorkAsForOthers() {
    site.indexing.drain();
    site.store.update("albums", 1, Row.of("artist_id", null));
    assertThat(
            site.store.updateWhere(
                "albums", Filter.contains("title", "Rye"), Row.of("title", "Spring Oats")))
        .isEqualTo(1);

    for (Datastore datastore : Datastore.values()) {
      assertThat(
              site.store
                  .query("albums", Query.all().orderBy("title").routeTo(datastore.target()))
                  .rows())
          .containsExactly(
              Site.album(2, "Chaff", 1),
              Row.of("id", 1L, "title", "Spring Oats", "artist_id", null));
      assertThat(at(site.items.from(datastore).view("tracks", 1).orElseThrow(), "album", "title"))
          .isEqualTo("Spring Oats");
    }
    assertThat(site.search("tracks", "oats")).containsExactly(1L);
    assertThat(site.store.deleteWhere("albums", Filter.endsWith("title", "aff"))).isEqualTo(1);
    assertThat(site.search("albums", "")).containsExactly(1L);
    site.assertVerified();
  }

  @Test
  void aCrashAfterElasticsearchHasThePropertiesLosesNothingAndRevivesNothing() {
    site.sql("CREATE TABLE unacknowledged AS TABLE _granary.transit");
    site.indexing.drain();
    site.store.update("albums", 1, Row.of("title", "Spring Oats"));
    site.indexing.drain();
    site.sql("INSERT INTO _granary.transit TABLE unacknowledged");
    site.indexing.drain();

    assertThat(site.store.query("albums", Query.all().routeTo("database")).rows())
        .containsExactly(Site.album(1, "Spring Oats", 1), Site.album(2, "Chaff", 1));
  }

  @Test
  void aReindexAndTheLossOfTheIndexKeepTheProperties() {
    site.indexing.drain();
    assertThat(site.indexing.reindex()).isEqualTo(4);
    Site.NODE.call("DELETE", "/" + site.index(), "");

    assertThat(site.search("albums", "winter")).containsExactly(1L);
    site.assertVerified();
  }

  @Test
  void lostPropertiesAreReportedAndAPutMendsThem() {
    site.indexing.drain();
    Site.NODE.drop(site.prefix);

    fails(CorruptException.class, () -> site.store.get("albums", 1), "lost");
    assertThat(site.indexing.repair().examples())
        .contains(
            new Indexing.Difference(
                Indexing.Difference.Kind.LOST, "albums", site.uuid("albums", 1).toString()));
    site.store.putAll("albums", List.of(Site.album(1, "Winter Rye", 1), Site.album(2, "Chaff", 1)));
    site.assertVerified();
  }

  @Test
  void whatNeedsHistoryOrAnAbsentClusterIsRefused() {
    Snapshot snapshot = site.storage.snapshots().create("before");
    site.store.update("albums", 1, Row.of("title", "Spring Oats"));

    fails(
        UnsupportedException.class,
        () -> site.items.history(site.uuid("albums", 1)),
        "keeps no earlier");
    fails(UnsupportedException.class, () -> snapshot.get("albums", 1), "keeps no earlier");
    fails(
        UnsupportedException.class,
        () -> site.storage.snapshots().restore("before"),
        "keeps no earlier");
    assertThat(snapshot.get("artists", 1)).isPresent();
    site.reopen("elasticsearch.hosts", List.of());
    fails(
        UnsupportedException.class,
        () -> move("artists", Datastore.ELASTICSEARCH),
        "elasticsearch.hosts");
  }

  @Test
  void propertiesMoveBetweenTheStoresWithTheAnnotation() {
    site.indexing.drain();
    move("albums", Datastore.DATABASE);
    move("artists", Datastore.ELASTICSEARCH);
    site.assertVerified();

    assertThat(site.store.get("artists", 1).orElseThrow().get("name")).isEqualTo("Millers");
    assertThat(remoteProperties()).contains("Millers").doesNotContain("Winter Rye");
    site.reopen("elasticsearch.hosts", List.of());
    assertThat(site.store.get("albums", 1)).contains(Site.album(1, "Winter Rye", 1));
  }

  @Test
  void aSettingThatHidesThePropertiesIsNamed() {
    site.indexing.drain();

    site.reopen("elasticsearch.hosts", List.of());
    fails(UnsupportedException.class, () -> site.store.get("albums", 1), "\"albums\"", "hosts");
    site.reopen("elasticsearch.index-prefix", Site.NODE.newPrefix());
    fails(CorruptException.class, () -> site.store.get("albums", 1), "index-prefix");
  }

  @Test
  void theManualsWayToGiveUpElasticsearchKeepsEveryRowAndEndsTheOutbox() {
    site.indexing.drain();
    move("albums", Datastore.DATABASE);
    site.indexing.drain();
    site.reopen("elasticsearch.hosts", List.of());
    site.sql(
        "UPDATE _granary.state SET indexed = false;"
            + " TRUNCATE _granary.outbox, _granary.indexes, _granary.set_aside");
    Site.NODE.drop(site.prefix);

    site.store.update("albums", 2, Row.of("title", "Spring Oats"));
    assertThat(site.store.query("albums", Query.all()).rows())
        .containsExactly(Site.album(1, "Winter Rye", 1), Site.album(2, "Spring Oats", 1));
    assertThat(site.indexing.status().pending()).isZero();
  }

  @Test
  void anIndexOnAPropertyIsEnforcedAndAPurgeErasesIt() {
    site.indexing.drain();
    site.storage.metadata().alter("albums", Alteration.addIndex(Index.uniqueOn("title")));
    fails(
        ConstraintViolationException.class,
        () -> site.store.insert("albums", Site.album(3, "Chaff", 1)));

    site.items.purge(site.uuid("albums", 2));
    site.indexing.drain();
    assertThat(remoteProperties()).contains("Winter Rye").doesNotContain("Chaff");
  }

  private void move(String table, Datastore datastore) {
    site.storage
        .metadata()
        .alter(table, Alteration.annotateTable(Datastore.ANNOTATION, datastore.annotation()));
  }

  private String remoteProperties() {
    Site.NODE.call("POST", "/" + site.prefix + "-*-properties/_refresh", "");
    return Site.NODE.call("GET", "/" + site.prefix + "-*-properties/_search", "");
  }

  @Test
  void aCopyOfTheDatabaseWritesNoPropertiesToTheOriginalsIndexUntilItIsHandedOver() {
    site.indexing.drain();
    site.closeStorages();
    try (Site copy = new Site(server(), "TEMPLATE " + site.address.database())) {
      copy.reopen("elasticsearch.index-prefix", site.prefix);
      copy.store.put("albums", Site.album(1, "Spring Oats", 1));

      fails(BadConfigurationException.class, copy.indexing::drain, "another copy", "index-prefix");
      assertThat(remoteProperties()).contains("Winter Rye").doesNotContain("Spring Oats");
      assertThat(copy.store.get("albums", 1)).contains(Site.album(1, "Spring Oats", 1));

      String index =
          Site.NODE
              .call("GET", "/_cat/indices/" + site.prefix + "-*-properties?h=index", "")
              .strip();
      Site.NODE.call("DELETE", "/" + index + "/_doc/owner", "");
      copy.indexing.drain();
      assertThat(remoteProperties()).contains("Spring Oats");

      site.reopen();
      site.store.put("albums", Site.album(2, "Straw", 1));
      fails(BadConfigurationException.class, site.indexing::drain, "another copy");
    }
  }

  @Test
  void belowSerializableItsWritesLockFirstAndItsLocksSkipNothing() {
    site.indexing.drain();
    site.store.transaction(
        TransactionOptions.readCommitted(),
        tx -> {
          tx.put("artists", Row.of("id", 2, "name", "Reapers"));
          assertThat(tx.update("albums", 1, Increment.increment("artist_id", 1))).isTrue();
          assertThat(
                  tx.updateWhere(
                      "albums", Filter.contains("title", "Rye"), Row.of("title", "Oats")))
              .isEqualTo(1);
          assertThat(tx.query("albums", Query.all().limit(1).lock(Lock.NO_WAIT)).rows())
              .containsExactly(Site.album(1, "Oats", 2));
        });
    fails(
        UnsupportedException.class,
        () -> site.store.transaction(tx -> tx.query("albums", Query.all().lock(Lock.SKIP_LOCKED))),
        "whole");
    site.assertVerified();
  }

  @Test
  void rulesAndChangesOfTypeHoldForPropertiesInTheIndex() {
    site.storage
        .metadata()
        .alter(
            "albums",
            Alteration.addColumn(Column.of("year", ColumnType.TEXT).withDefault("1999")),
            Alteration.changeType("year", ColumnType.LONG),
            Alteration.addCheck("titled", Filter.notNull("title")),
            Alteration.require("year"));
    site.store.put("albums", Site.album(3, "Straw", 1));
    fails(
        ConstraintViolationException.class,
        () -> site.store.update("albums", 1, Row.of("title", null)),
        "titled");
    assertThat(site.store.count("albums", Filter.eq("year", 1999))).isEqualTo(3);
  }
}
