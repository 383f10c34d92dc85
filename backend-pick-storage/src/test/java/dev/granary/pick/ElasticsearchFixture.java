package dev.granary.pick;

import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.granary.Storage;
import dev.granary.fixtures.PostgresFixture;
import dev.granary.fixtures.ScratchNode;
import dev.granary.query.Page;
import dev.granary.query.Query;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;

/** Gives each store of {@code pick-storage} a database, and an index prefix on one node. */
final class ElasticsearchFixture extends PostgresFixture {
  private static final ScratchNode NODE = Site.NODE;

  private long answered;

  /** A store serves several tests, and counts on. */
  private final Map<Storage, Long> answeredEarlier = new WeakHashMap<>();

  ElasticsearchFixture() {
    super("pick-storage");
  }

  @Override
  public Config newStore(Path folder) {
    return indexed(super.newStore(folder));
  }

  @Override
  public Config emptyPlace(Path folder) {
    return indexed(super.emptyPlace(folder));
  }

  private static Config indexed(Config store) {
    return ConfigFactory.parseMap(
            Map.of(
                "granary.elasticsearch.hosts",
                List.of(NODE.start().url()),
                "granary.elasticsearch.index-prefix",
                NODE.newPrefix(),
                "granary.elasticsearch.timeout",
                "60s",
                "granary.pick-storage.datastore",
                "elasticsearch"))
        .withFallback(store);
  }

  /** Whatever the test did, each table must be the same in both stores. */
  @Override
  public void examine(Storage storage) {
    answered =
        storage.extension(Indexing.class).status().answered()
            - answeredEarlier.getOrDefault(storage, 0L);
    for (Table table : storage.store().tables()) {
      Page<Row> indexed =
          storage.store().query(table.name(), Query.all().limit(2_000).routeTo("elasticsearch"));
      Page<Row> stored =
          storage.store().query(table.name(), Query.all().limit(2_000).routeTo("database"));
      assertThat(stored.route().target()).isEqualTo("database");
      assertThat(indexed.rows()).as("the documents of %s", table.name()).isEqualTo(stored.rows());
      if (!indexed.route().reason().contains("which has long values")) {
        assertThat(indexed.route().target())
            .as(indexed.route().reason())
            .isEqualTo("elasticsearch");
      }
    }
    answeredEarlier.put(storage, storage.extension(Indexing.class).status().answered());
  }

  @Override
  public void discard(Config store) {
    super.discard(store);
    NODE.drop(store.getString("granary.elasticsearch.index-prefix"));
  }

  /** How many of the last test's own reads Elasticsearch answered. */
  long answered() {
    return answered;
  }
}
