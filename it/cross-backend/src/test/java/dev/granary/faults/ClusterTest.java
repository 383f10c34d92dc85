package dev.granary.faults;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Storage;
import dev.granary.fixtures.ScratchNode;
import dev.granary.pick.Indexing;
import dev.granary.pick.Items;
import dev.granary.pick.Search;
import dev.granary.query.Filter;
import dev.granary.sql.internal.process.Ports;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

@EnabledIfSystemProperty(
    named = "granary.faults.kills",
    matches = "[1-9]\\d*",
    disabledReason = "Part of the long run")
@Tag("thorough")
class ClusterTest {
  @TempDir Path folder;

  @Test
  void writesAndSearchesGoOnWhenTheMasterOfThreeNodesIsKilled() throws Exception {
    List<ScratchNode> nodes = startCluster();
    try (Storage storage =
        Site.hosted("pick-storage", folder)
            .with("elasticsearch.hosts", nodes.stream().map(ScratchNode::url).toList())
            .open()) {
      Stamps.write(storage.store(), 1, Stamps.ITEM);
      assertSearchFinds(storage, 1);
      nodes.get(0).call("GET", "/_cluster/health?wait_for_status=green&timeout=100s", "");
      // The master is the worst to lose: the others must elect one, and then promote replicas.
      int master =
          Integer.parseInt(
              nodes
                  .get(0)
                  .call("GET", "/_cat/master?h=node", "")
                  .strip()
                  .substring("node".length()));

      for (long stamp = 2; stamp < 12; stamp++) {
        Stamps.write(storage.store(), stamp, Stamps.ITEM);
        if (stamp == 3) {
          nodes.get(master).kill();
        }
        assertThat(Stamps.read(storage.store())).isEqualTo(Map.of(Stamps.ITEM, stamp));
        assertSearchFinds(storage, stamp);
      }

      storage.extension(Indexing.class).reindex();
      assertThat(Activity.REINDEX.observe(storage, folder)).hasToString("now/item=11");
      assertThat(storage.extension(Indexing.class).failures()).isEmpty();
    } finally {
      nodes.forEach(ScratchNode::close);
    }
  }

  /** A search may be unavailable during the election, but never stale. */
  private static void assertSearchFinds(Storage storage, long stamp) throws InterruptedException {
    Search search = Search.text("of").where(Filter.eq("stamp", stamp));
    assertThat(
            Trial.patiently(
                () -> storage.extension(Items.class).search(Stamps.ITEM, search).total()))
        .isEqualTo(Stamps.size(Stamps.ITEM, stamp));
  }

  private static List<ScratchNode> startCluster() {
    List<Integer> ports = Stream.generate(Ports::free).distinct().limit(3).toList();
    String seeds = ports.stream().map(port -> "127.0.0.1:" + port).collect(Collectors.joining(","));
    List<ScratchNode> nodes =
        IntStream.range(0, 3)
            .mapToObj(
                number ->
                    new ScratchNode(
                        Map.of(
                            "node.name",
                            "node" + number,
                            "discovery.type",
                            "multi-node",
                            "discovery.seed_hosts",
                            seeds,
                            "cluster.initial_master_nodes",
                            "node0",
                            "transport.port",
                            ports.get(number).toString()),
                        ScratchNode.QUICK))
            .toList();
    nodes.forEach(ScratchNode::start);
    nodes.get(0).call("GET", "/_cluster/health?wait_for_nodes=3&timeout=100s", "");
    return nodes;
  }
}
