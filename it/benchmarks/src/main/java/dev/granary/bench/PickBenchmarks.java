package dev.granary.bench;

import com.fasterxml.jackson.databind.JsonNode;
import dev.granary.bench.Benchmark.Costs;
import dev.granary.fixtures.ScratchNode;
import dev.granary.pick.Indexing;
import dev.granary.pick.Items;
import dev.granary.pick.Search;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** The backend {@code pick-storage} beside Hibernate Search, plain bulk requests and JDBC. */
final class PickBenchmarks {
  static final String ITEMS = "{\"exists\": {\"field\": \"type\"}}";

  private PickBenchmarks() {}

  static List<Benchmark> all() {
    return List.of(
        new Benchmark("pick.write-to-search", "s", 0.5, PickBenchmarks::writeToSearch),
        new Benchmark("pick.reindex", "s", 1.5, PickBenchmarks::reindex),
        new Benchmark("pick.get", "us", 1.5, PickBenchmarks::get));
  }

  private static Costs writeToSearch(Path folder) throws Exception {
    Music music = new Music(50_000);
    List<Long> expected = List.of(music.items(), 90L);
    try (ScratchNode node = PickStore.newNode();
        PickStore host = new PickStore(folder.resolve("peer"), Optional.empty())) {
      return Rounds.compare(
          2,
          5,
          () -> {
            try (PickStore store =
                new PickStore(Files.createTempDirectory(folder, "store"), Optional.of(node))) {
              store.createMusic();
              double seconds =
                  Rounds.seconds(
                      () -> {
                        store.write(music);
                        store.storage.extension(Indexing.class).drain();
                      });
              Rounds.checkSame(
                  "documents",
                  List.of(
                      PickStore.count(node, store.prefix, ITEMS),
                      store
                          .storage
                          .extension(Items.class)
                          .allowStale()
                          .search("track", Search.text("band7"))
                          .total()),
                  expected);
              store.storage.close();
              node.drop(store.prefix);
              return seconds;
            }
          },
          () -> {
            try (SearchPeer peer = new SearchPeer(host.server.address(), node)) {
              double seconds =
                  Rounds.seconds(
                      () -> {
                        peer.write(music);
                        peer.awaitSearchable();
                      });
              Rounds.checkSame(
                  "documents",
                  expected,
                  List.of(
                      PickStore.count(node, "*-read", "{\"match_all\": {}}"),
                      PickStore.count(
                          node, "track-read", "{\"match\": {\"album.artist.name\": \"band7\"}}")));
              return seconds;
            }
          });
    }
  }

  private static Costs reindex(Path folder) throws Exception {
    Music music = new Music(200_000);
    ExecutorService senders = Executors.newFixedThreadPool(2);
    try (ScratchNode node = PickStore.newNode();
        PickStore store = new PickStore(folder, Optional.of(node))) {
      Indexing indexing = store.storage.extension(Indexing.class);
      store.createMusic();
      store.write(music);
      indexing.drain();
      String definition =
          "{\"settings\": {\"refresh_interval\": -1, \"number_of_replicas\": 0}, \"mappings\": %s}"
              .formatted(
                  JsonTree.of(node.call("GET", "/" + store.prefix + "/_mapping", ""))
                      .elements()
                      .next()
                      .path("mappings"));
      List<Callable<String>> requests =
          bulkRequests(node, store.prefix).stream()
              .<Callable<String>>map(
                  body -> () -> node.call("POST", "/plain/_bulk?filter_path=errors", body))
              .toList();
      return Rounds.compare(
          1,
          5,
          () -> Rounds.seconds(() -> Rounds.checkSame("items", indexing.reindex(), music.items())),
          () -> {
            double seconds =
                Rounds.seconds(
                    () -> {
                      node.call("PUT", "/plain", definition);
                      senders.invokeAll(requests);
                      node.call("POST", "/plain/_refresh", "");
                    });
            Rounds.checkSame(
                "documents",
                PickStore.count(node, store.prefix, ITEMS),
                PickStore.count(node, "plain", ITEMS));
            node.call("DELETE", "/plain", "");
            return seconds;
          });
    } finally {
      senders.shutdown();
    }
  }

  /** An index's documents as the bodies of bulk requests, a thousand in each. */
  private static List<String> bulkRequests(ScratchNode node, String index) {
    List<String> bodies = new ArrayList<>();
    for (String after = ""; ; ) {
      JsonNode hits =
          JsonTree.of(
                  node.call(
                      "POST",
                      "/" + index + "/_search",
                      "{\"size\": 1000, \"query\": %s, \"sort\": [\"type\", \"uuid\"]%s}"
                          .formatted(ITEMS, after)))
              .path("hits")
              .path("hits");
      if (hits.isEmpty()) {
        return bodies;
      }
      StringBuilder body = new StringBuilder();
      hits.forEach(
          hit ->
              body.append(
                  "{\"index\": {\"_id\": "
                      + hit.path("_id")
                      + "}}\n"
                      + hit.path("_source")
                      + "\n"));
      bodies.add(body.toString());
      after = ", \"search_after\": " + hits.get(hits.size() - 1).path("sort");
    }
  }

  private static Costs get(Path folder) throws Exception {
    int rows = 200_000;
    try (ScratchNode node = PickStore.newNode();
        PickStore store = new PickStore(folder, Optional.of(node));
        Connection client = store.server.address().connect();
        Statement statement = client.createStatement()) {
      store.storage.metadata().create(Item.TABLE);
      store.storage.store().insertAll("item", Item.rows(rows));
      store.storage.extension(Indexing.class).drain();
      statement.execute(
          "CREATE TABLE public.plain AS SELECT (properties -> 'id')::bigint AS id, properties FROM"
              + " _granary.items_1; ALTER TABLE public.plain ADD PRIMARY KEY (id)");
      statement.execute("VACUUM ANALYZE");
      try (PreparedStatement cached =
          client.prepareStatement("SELECT properties FROM public.plain WHERE id = ?")) {
        Gets gets = new Gets(rows);
        return gets.compare(
            gets.side(Gets.through(store.storage.store())),
            gets.side(
                id -> {
                  cached.setLong(1, id);
                  try (ResultSet result = cached.executeQuery()) {
                    result.next();
                    JsonNode row = JsonTree.of(result.getString(1));
                    return new Item(
                        row.path("id").asLong(),
                        row.path("name").asText(),
                        row.path("category").asText(),
                        row.path("stock").asLong(),
                        row.path("weight").asDouble());
                  }
                }));
      }
    }
  }
}
