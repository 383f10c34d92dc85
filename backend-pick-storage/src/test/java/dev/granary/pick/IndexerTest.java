package dev.granary.pick;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Storage;
import dev.granary.Transaction;
import dev.granary.error.GranaryException;
import dev.granary.query.Query;
import dev.granary.schema.ColumnType;
import dev.granary.value.Row;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IndexerTest extends SiteTest {
  private final Gate gate = new Gate();

  @BeforeEach
  void fill() {
    site.music();
    site.indexing.drain();
  }

  @Test
  void aTransactionThatCommitsAfterLaterOnesIsIndexed() {
    CompletableFuture<Boolean> slow =
        slowly(transaction -> transaction.update("artists", 2, Row.of("name", "Bakers")));
    try (gate) {
      site.store.update("albums", 3, Row.of("title", "Husks"));
      assertThat(site.search("tracks", "husks reapers")).containsExactly(4L, 5L);
    }
    slow.join();

    assertThat(site.search("tracks", "husks bakers")).containsExactly(4L, 5L);
    site.assertVerified();
  }

  @Test
  void aLinkThatCommitsAfterItsTargetWasReindexedShowsTheNewTarget() {
    CompletableFuture<Boolean> slow =
        slowly(transaction -> transaction.update("albums", 2, Row.of("artist_id", 2)));
    try (gate) {
      site.store.update("artists", 2, Row.of("name", "Bakers"));
      assertThat(site.search("tracks", "bakers")).containsExactly(4L, 5L);
    }
    slow.join();

    assertThat(site.search("tracks", "bakers")).containsExactly(3L, 4L, 5L);
  }

  @Test
  void aWriteThatIsOpenWhenTheFirstIndexIsBuiltIsNotMissed() {
    try (Site fresh = new Site(server(), "")) {
      fresh.reopen();
      fresh.music();
      gate.arm();
      CompletableFuture<Boolean> slow =
          Gate.inThread(
              () ->
                  fresh.store.inTransaction(
                      transaction -> {
                        transaction.update("artists", 2, Row.of("name", "Bakers"));
                        gate.pass();
                        return true;
                      }));
      gate.awaitArrival();
      CompletableFuture<Long> build = Gate.inThread(fresh.indexing::drain);
      try (gate) {
        Site.await(
            "the build waits for the writer",
            () -> !fresh.sql("SELECT 1 FROM pg_locks WHERE NOT granted").isEmpty());
      }
      slow.join();
      build.join();
      assertThat(fresh.search("tracks", "bakers")).containsExactly(4L, 5L);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aSlowIndexerNeitherOverwritesANewerDocumentNorRevivesADeletedOne(boolean deleted) {
    Storage slow = site.open();
    slow.extension(Items.class).calculate("artists", gate.calculation());
    site.items.calculate("artists", new Gate().calculation());
    site.store.insert("artists", Row.of("id", 3, "name", "first"));
    site.indexing.drain();
    // Elasticsearch would forget a real deletion at once.
    Site.NODE.call("PUT", "/" + site.index() + "/_settings", "{\"index.gc_deletes\": \"0s\"}");
    site.store.update("artists", 3, Row.of("name", "older"));
    gate.arm();
    CompletableFuture<Long> late = Gate.inThread(slow.extension(Indexing.class)::drain);
    CompletableFuture<Long> quick;
    try (gate) {
      gate.awaitArrival();
      assertThat(
              deleted
                  ? site.store.delete("artists", 3)
                  : site.store.update("artists", 3, Row.of("name", "newer")))
          .isTrue();
      quick = Gate.inThread(site.indexing::drain);
      Site.await("the newer entry is indexed", () -> site.indexing.status().pending() == 1);
      assertThat(site.storage.gauges())
          .filteredOn(gauge -> gauge.name().equals("granary.outbox.pending"))
          .extracting(gauge -> gauge.value().getAsDouble())
          .containsExactly(1.0);
    }
    late.join();
    quick.join();

    assertThat(site.search("artists", "older")).isEmpty();
    assertThat(site.search("artists", "newer")).hasSize(deleted ? 0 : 1);
    site.assertVerified();
  }

  @Test
  void anItemThatCannotBeIndexedIsSetAsideVisiblyAndBlocksNoOther() {
    AtomicBoolean mended = new AtomicBoolean();
    site.items.calculate(
        "tracks",
        Calculation.of(
            "pace",
            ColumnType.LONG,
            track -> mended.get() ? 0 : 600 / track.require("seconds", Long.class)));
    site.indexing.drain();
    site.store.putAll("tracks", List.of(Site.track(0, "Silence", 1), Site.track(6, "Sound", 1)));

    SearchResult result = site.items.search("tracks", Search.text("sound"));
    assertThat(result.total()).isEqualTo(1);
    assertThat(result.route().current()).isFalse();
    site.indexing.drain();
    assertThat(site.indexing.status())
        .extracting(Indexing.Status::state, Indexing.Status::pending, Indexing.Status::setAside)
        .containsExactly(Indexing.State.BEHIND, 0L, 1L);
    assertThat(site.indexing.failures())
        .singleElement()
        .satisfies(
            failure -> {
              assertThat(failure.uuid()).isEqualTo(site.uuid("tracks", 0));
              assertThat(failure.reason()).contains("pace", "ArithmeticException");
            });
    assertThat(site.store.query("tracks", Query.all().routeTo("elasticsearch")).rows()).hasSize(7);
    assertThat(site.indexing.repair().remaining()).isEqualTo(1);

    mended.set(true);
    assertThat(site.indexing.retry()).isEqualTo(1);
    assertThat(site.search("tracks", "silence")).containsExactly(0L);
    assertThat(site.indexing.status().state()).isEqualTo(Indexing.State.CURRENT);
  }

  @Test
  void anIndexThatTakesNoWritesLosesNoneAndSetsNothingAside() {
    String settings = "/" + site.index() + "/_settings";
    Site.NODE.call("PUT", settings, "{\"index.blocks.write\": true}");
    site.store.update("artists", 2, Row.of("name", "Bakers"));

    fails(GranaryException.class, site.indexing::drain, "cluster_block_exception");
    assertThat(site.indexing.status().setAside()).isZero();
    assertThat(at(site.items.view("tracks", 4).orElseThrow(), "album", "artist", "name"))
        .isEqualTo("Bakers");

    Site.NODE.call("PUT", settings, "{\"index.blocks.write\": false}");
    site.indexing.drain();
    assertThat(site.search("tracks", "bakers")).containsExactly(4L, 5L);
  }

  @Test
  void aBackgroundIndexerPicksUpTheWritesOfOtherProcesses() {
    site.open("pick-storage.indexer.background", true);
    site.store.update("artists", 2, Row.of("name", "Bakers"));

    Site.await(
        "the outbox is empty", () -> site.indexing.status().state() == Indexing.State.CURRENT);
    assertThat(site.items.allowStale().search("tracks", Search.text("bakers")).total())
        .isEqualTo(2);
  }

  /** Starts a transaction that makes a write, and stays open until the gate is closed. */
  private CompletableFuture<Boolean> slowly(Function<Transaction, Boolean> write) {
    gate.arm();
    CompletableFuture<Boolean> done =
        Gate.inThread(
            () ->
                site.store.inTransaction(
                    transaction -> {
                      boolean written = write.apply(transaction);
                      gate.pass();
                      return written;
                    }));
    gate.awaitArrival();
    return done;
  }
}
