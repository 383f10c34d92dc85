package dev.granary.pick;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeout;

import dev.granary.Route;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.error.UnavailableException;
import dev.granary.error.UnsupportedException;
import dev.granary.query.Filter;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.schema.Alteration;
import dev.granary.sql.internal.process.Ports;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class RoutingTest extends SiteTest {
  private static final Query SCAN = Query.where(Filter.gt("seconds", 100));

  @BeforeEach
  void fill() {
    site.music();
  }

  @Test
  void theCallWinsThenTheScopeThenTheTableThenTheSetting() {
    assertThat(target(SCAN)).isEqualTo("database");
    site.reopen("pick-storage.datastore", "elasticsearch");
    assertThat(target(SCAN)).isEqualTo("elasticsearch");
    site.storage
        .metadata()
        .alter(
            "tracks",
            Alteration.annotateTable(Datastore.ANNOTATION, Datastore.DATABASE.annotation()));
    assertThat(target(SCAN)).isEqualTo("database");
    try (Scope scope = site.items.scope(Datastore.ELASTICSEARCH)) {
      assertThat(target(SCAN)).isEqualTo("elasticsearch");
      assertThat(target(SCAN.routeTo("database"))).isEqualTo("database");
      assertThat(CompletableFuture.supplyAsync(() -> target(SCAN)).join()).isEqualTo("database");
      try (Scope inner = site.items.scope(Datastore.DATABASE)) {
        assertThat(target(SCAN)).isEqualTo("database");
      }
      assertThat(site.items.find("tracks", 1).orElseThrow().route().target())
          .isEqualTo("elasticsearch");
      assertThat(
              site.store
                  .<Route>inTransaction(
                      transaction ->
                          transaction.query("tracks", SCAN.routeTo("elasticsearch")).route())
                  .target())
          .isEqualTo("database");
    }
    assertThat(target(SCAN)).isEqualTo("database");
  }

  @Test
  void theDefaultTakesElasticsearchOnlyWhereItIsQuickerAndCurrent() {
    site.indexing.drain();
    assertThat(site.store.explain("tracks", SCAN).reason()).contains("small");
    site.reopen("pick-storage.small-table", 0);
    assertThat(target(SCAN)).isEqualTo("elasticsearch");
    assertThat(target(Query.where(Filter.eq("album_id", 1)))).isEqualTo("database");
    assertThat(site.items.find("tracks", 1).orElseThrow().route().target()).isEqualTo("database");
    assertThat(site.items.view("tracks", 1).orElseThrow().item().route().target())
        .isEqualTo("elasticsearch");

    site.open().store().update("artists", 1, Row.of("name", "Bakers"));
    View view = site.items.view("tracks", 1).orElseThrow();
    assertThat(view.item().route().target()).isEqualTo("database");
    assertThat(at(view, "album", "artist", "name")).isEqualTo("Bakers");
    assertThat(target(SCAN)).as("a read that shows no artist").isEqualTo("elasticsearch");

    site.store.delete("tracks", 5);
    assertThat(target(SCAN)).isEqualTo("database");
    assertThat(site.store.count("tracks", SCAN.filter())).isEqualTo(3);
  }

  @Test
  void aStaleAnswerComesOnlyOnRequestAndSaysSo() {
    site.indexing.drain();
    site.store.delete("tracks", 5);

    Page<Row> page = site.store.query("tracks", SCAN.routeTo("elasticsearch").allowStale());
    assertThat(page.rows()).hasSize(4);
    assertThat(page.route().current()).isFalse();
    assertThat(site.items.allowStale().view("tracks", 5).orElseThrow().item().route().current())
        .isFalse();
    SearchResult stale = site.items.allowStale().search("tracks", Search.text("threshing"));
    assertThat(stale.total()).isEqualTo(1);
    assertThat(stale.route().current()).isFalse();

    SearchResult current = site.items.search("tracks", Search.text("threshing"));
    assertThat(current.total()).isZero();
    assertThat(current.route().current()).isTrue();
  }

  @Test
  void whatElasticsearchCannotAnswerExactlyGoesToTheDatabase() {
    String start = "x".repeat(300);
    site.store.insertAll(
        "tracks", List.of(Site.track(6, start + "b", 1), Site.track(7, start + "a", 1)));
    for (Query query :
        List.of(
            Query.where(Filter.contains("name", "rost")),
            Query.where(Filter.eq("name", start + "a")),
            Query.all().orderBy("name"))) {
      Page<Row> page = site.store.query("tracks", query.routeTo("elasticsearch"));
      assertThat(page.route().target()).isEqualTo("database");
      assertThat(page.route().reason()).contains("exactly");
      assertThat(page.rows())
          .isNotEmpty()
          .isEqualTo(site.store.query("tracks", query.routeTo("database")).rows());
    }
  }

  @Test
  void withoutElasticsearchAllButSearchWorksAndNoOutboxGrows() {
    site.reopen("elasticsearch.hosts", List.of());

    assertThat(target(SCAN.routeTo("elasticsearch"))).isEqualTo("database");
    assertThat(at(site.items.view("tracks", 1).orElseThrow(), "album", "title"))
        .isEqualTo("Winter Rye");
    assertThat(site.indexing.status().state()).isEqualTo(Indexing.State.ABSENT);
    assertThat(site.indexing.status().pending()).isZero();
    fails(UnsupportedException.class, () -> site.search("tracks", "frost"), "elasticsearch.hosts");
  }

  @Test
  void aProcessWithoutElasticsearchStillFeedsTheIndexOfOthers() {
    site.indexing.drain();
    site.open("elasticsearch.hosts", List.of())
        .store()
        .update("artists", 2, Row.of("name", "Bakers"));

    assertThat(site.search("tracks", "bakers")).containsExactly(4L, 5L);
  }

  @Test
  @Tag("thorough")
  void aClusterThatNeverAnswersCostsOneTimeOut() throws IOException {
    site.indexing.drain();
    try (ServerSocket silent = new ServerSocket(0, 50, InetAddress.getLoopbackAddress())) {
      site.reopen(
          "elasticsearch.hosts",
          "127.0.0.1:" + silent.getLocalPort(),
          "elasticsearch.timeout",
          "2s");
      assertThat(site.store.query("tracks", SCAN.routeTo("elasticsearch")).route().reason())
          .contains("cannot be reached");

      // Each of these would take two seconds if it asked again.
      assertTimeout(
          Duration.ofSeconds(60),
          () -> {
            for (int read = 0; read < 50; read++) {
              assertThat(target(SCAN.routeTo("elasticsearch"))).isEqualTo("database");
              assertThat(site.items.view("tracks", 1)).isPresent();
            }
          });
      fails(UnavailableException.class, () -> site.search("tracks", "frost"));
      assertThat(site.indexing.status().state()).isEqualTo(Indexing.State.DOWN);
    }
  }

  @Test
  void aDeadHostAmongSeveralIsPassedOver() {
    site.reopen("elasticsearch.hosts", List.of("127.0.0.1:" + Ports.free(), Site.NODE.url()));

    for (int read = 0; read < 4; read++) {
      assertThat(target(SCAN.routeTo("elasticsearch"))).isEqualTo("elasticsearch");
    }
  }

  @Test
  void aSearchThatCannotCatchUpInTimeFailsRatherThanAnswerStale() throws SQLException {
    site.indexing.drain();
    site.reopen("pick-storage.catch-up", "300ms");
    site.store.delete("tracks", 5);
    try (Connection stuckIndexer = site.address.connect()) {
      stuckIndexer.setAutoCommit(false);
      stuckIndexer.createStatement().execute("SELECT FROM _granary.outbox FOR UPDATE");

      fails(UnavailableException.class, () -> site.search("tracks", "threshing"), "catch-up");
      assertThat(site.store.query("tracks", SCAN.routeTo("elasticsearch")).rows()).hasSize(3);
    }
  }

  @Test
  void aNameThatIsNoDatastoreIsRefused() {
    fails(BadInputException.class, () -> target(SCAN.routeTo("solr")), "solr");
    fails(
        BadInputException.class,
        () ->
            site.storage
                .metadata()
                .alter("tracks", Alteration.annotateTable(Datastore.ANNOTATION, Json.of("solr"))),
        "solr");
    fails(
        BadConfigurationException.class,
        () -> site.open("pick-storage.datastore", "solr"),
        "pick-storage.datastore");
  }

  private String target(Query query) {
    Route route = site.store.query("tracks", query).route();
    assertThat(route.current()).isTrue();
    return route.target();
  }
}
