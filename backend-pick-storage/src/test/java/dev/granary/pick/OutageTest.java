package dev.granary.pick;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.granary.error.UnavailableException;
import dev.granary.query.Filter;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Writers and readers go on while indexers and Elasticsearch are killed. */
@Tag("thorough")
class OutageTest extends SiteTest {
  private static final int WRITERS = 2;

  private final AtomicBoolean running = new AtomicBoolean(true);
  private final AtomicLong writes = new AtomicLong();
  private final AtomicLong indexedReads = new AtomicLong();
  private final List<CompletableFuture<Long>> writers = new ArrayList<>();

  @Test
  void noWriteFailsNoDefaultReadIsStaleAndNothingIsMissedAfterwards() throws IOException {
    site.reopen("pick-storage.small-table", 0);
    site.music();
    site.items.calculate("artists", new Gate().calculation());
    site.storage
        .metadata()
        .create(
            Table.of("notes")
                .column("id", ColumnType.LONG)
                .column("text", ColumnType.TEXT)
                .key("id")
                .annotate(Datastore.ANNOTATION, Datastore.ELASTICSEARCH.annotation()));
    site.indexing.drain();
    try {
      LongStream.rangeClosed(1, WRITERS)
          .forEach(artist -> writers.add(Gate.inThread(() -> work(artist))));
      try (IndexerProcess doomed = new IndexerProcess(site.config(), true)) {
        doomed.awaitBatch();
        awaitMore(writes);
      }
      try (IndexerProcess second =
          new IndexerProcess(site.config("pick-storage.indexer.poll", "20ms"), false)) {
        second.awaitBatch();
        site.open("pick-storage.indexer.background", true, "pick-storage.indexer.poll", "20ms")
            .extension(Items.class)
            .calculate("artists", new Gate().calculation());
        awaitMore(indexedReads);
        Site.NODE.kill();
        awaitMore(writes);
        fails(UnavailableException.class, () -> site.search("tracks", "frost"));
        Site.NODE.start();
        awaitMore(indexedReads);
      }
      awaitMore(writes);
    } finally {
      running.set(false);
    }

    long notes = writers.stream().mapToLong(CompletableFuture::join).sum();
    site.assertVerified();
    assertThat(site.items.search("notes", Search.text("written")).total()).isEqualTo(notes);
  }

  /** Renames an artist, and reads that back by default routes. Returns how often it did. */
  private long work(long artist) {
    Random random = new Random(artist);
    long round = 0;
    for (; running.get(); round++) {
      String name = "name " + artist + " " + round;
      site.store.update("artists", artist, Row.of("name", name));
      site.store.insert("notes", Row.of("id", round * WRITERS + artist, "text", "written"));
      writes.incrementAndGet();
      // Some reads come at once, and some when the indexers may have caught up.
      Uninterruptibles.sleepUninterruptibly(
          Duration.ofMillis(random.nextInt(3) * random.nextInt(150)));
      View view = site.items.view("tracks", artist == 1 ? 1 : 4).orElseThrow();
      assertThat(at(view, "album", "artist", "name")).isEqualTo(name);
      Page<Row> page = site.store.query("artists", Query.where(Filter.eq("name", name)));
      assertThat(page.rows()).hasSize(1);
      indexedReads.addAndGet(
          Stream.of(view.item().route(), page.route())
              .filter(route -> route.target().equals("elasticsearch"))
              .count());
    }
    return round;
  }

  private void awaitMore(AtomicLong counter) {
    long wanted = counter.get() + 6;
    Site.await(
        "the writers get on",
        () -> {
          writers.forEach(writer -> writer.getNow(0L));
          return counter.get() >= wanted;
        });
  }
}
