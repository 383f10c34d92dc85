package dev.granary.bench;

import dev.granary.bench.Benchmark.Costs;
import dev.granary.fixtures.ScratchNode;
import dev.granary.value.Json;
import java.io.BufferedWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Whole commands in a heap of 256 MB, on 5 million rows beside 500,000. Each size runs once, as it
 * takes long enough to be steady. The benchmarks of one backend share the stores that the first of
 * them imports.
 */
final class MemoryBenchmarks {
  private static final int SMALL = 500_000;
  private static final int LARGE = 5_000_000;
  private static final double TARGET = 12;

  private final Path folder;
  private final String backend;
  private final int rows;
  private final Launcher granary;

  /** Measures one command. */
  @FunctionalInterface
  private interface Scenario {
    double seconds(MemoryBenchmarks store) throws Exception;
  }

  private MemoryBenchmarks(Path folder, String backend, int rows) throws IOException {
    this.folder = Files.createDirectories(folder);
    this.backend = backend;
    this.rows = rows;
    this.granary = new Launcher(folder.resolve("data"), backend);
  }

  static List<Benchmark> all() {
    List<Benchmark> all = new ArrayList<>();
    Launcher.BACKENDS.forEach(
        (group, backend) -> {
          Map<String, Scenario> scenarios = new LinkedHashMap<>();
          scenarios.put("import", MemoryBenchmarks::imported);
          scenarios.put("query", MemoryBenchmarks::query);
          scenarios.put("copy", MemoryBenchmarks::copy);
          switch (group) {
            case "versioned" -> {
              scenarios.put("commit", MemoryBenchmarks::committed);
              scenarios.put("push", MemoryBenchmarks::push);
            }
            case "pick" -> scenarios.put("reindex", MemoryBenchmarks::reindex);
            case "temporal" -> scenarios.put("ingest", MemoryBenchmarks::ingest);
            default -> {}
          }
          scenarios.put("diff", MemoryBenchmarks::diff);
          scenarios.forEach(
              (name, scenario) ->
                  all.add(
                      new Benchmark(
                          "memory." + group + "." + name,
                          "s",
                          TARGET,
                          own -> measure(own.resolveSibling("memory"), backend, scenario))));
        });
    return all;
  }

  private static Costs measure(Path shared, String backend, Scenario scenario) throws Exception {
    Path stores = shared.resolve(backend);
    if (Files.exists(shared) && Files.notExists(stores)) {
      Folders.delete(shared);
    }
    // The launcher builds itself on first use.
    new Launcher(Files.createDirectories(stores).resolve("none"), backend).run("backends");
    return new Costs(
        scenario.seconds(new MemoryBenchmarks(stores.resolve("large"), backend, LARGE)),
        scenario.seconds(new MemoryBenchmarks(stores.resolve("small"), backend, SMALL)));
  }

  private double imported() throws Exception {
    return once("import", store -> granary.run(1, "import", Item.writeCsv(folder, rows, 1, 0)));
  }

  private double committed() throws Exception {
    imported();
    return once("commit", store -> granary.run(1, "vc", "commit", "-m", "All"));
  }

  private double query() throws Exception {
    imported();
    return granary.run(rows, "query", "item", "--order-by", "name");
  }

  /** A tenth of the rows have changed. */
  private double diff() throws Exception {
    imported();
    granary.run("snapshot", "create", "before");
    granary.run("import", Item.writeCsv(folder, rows, 10, 1), "--mode", "upsert");
    return granary.run(rows / 10, "snapshot", "diff", "before");
  }

  /** Into sqlite-split, or from there into versioned. */
  private double copy() throws Exception {
    imported();
    Path target = folder.resolve("copy");
    Path config =
        Files.writeString(
            folder.resolve("copy.conf"),
            Json.of(
                    Map.of(
                        "granary",
                        Map.of(
                            "backend",
                            backend.equals("sqlite-split") ? "versioned" : "sqlite-split",
                            "data-dir",
                            target.toString())))
                .text());
    double seconds = granary.run(1, "copy", "--to", config.toString());
    Folders.delete(target);
    return seconds;
  }

  private double push() throws Exception {
    committed();
    Path target = folder.resolve("remote");
    Launcher remote = new Launcher(target, backend);
    remote.run("vc", "init");
    granary.run("vc", "remote", "add", "origin", target.toString());
    double seconds = granary.run(1, "vc", "push");
    remote.run(1, "query", "item", "--snapshot", "latest", "--where", "id=" + rows);
    return seconds;
  }

  private double reindex() throws Exception {
    imported();
    try (ScratchNode node = PickStore.newNode()) {
      double seconds = granary.run("pick", "reindex", "--set", "elasticsearch.hosts=" + node.url());
      Rounds.checkSame(
          "documents", PickStore.count(node, "granary", PickBenchmarks.ITEMS), (long) rows);
      return seconds;
    }
  }

  /** Into a store of its own. Each graph has ten entities. */
  private double ingest() throws Exception {
    Path graphs = folder.resolve("graphs.jsonl");
    try (BufferedWriter out = Files.newBufferedWriter(graphs)) {
      for (int number = 0; number < rows / 10; number++) {
        out.write(Json.of(Cases.person(number, 0)).text() + "\n");
      }
    }
    Path schema = Files.writeString(folder.resolve("schema.conf"), Cases.SCHEMA);
    Launcher own = new Launcher(folder.resolve("graphs"), backend);
    double seconds =
        own.run(1, "temporal", "ingest", graphs.toString(), "--schema", schema.toString());
    own.run(1, "query", "charge", "--where", "id=" + rows / 10 * 6);
    Folders.delete(folder.resolve("graphs"));
    return seconds;
  }

  /**
   * Runs a step that later ones build on, unless an earlier benchmark has, and returns what it
   * took.
   */
  private double once(String step, Scenario scenario) throws Exception {
    Path record = folder.resolve(step + ".seconds");
    if (Files.notExists(record)) {
      Files.writeString(record, Double.toString(scenario.seconds(this)));
    }
    return Double.parseDouble(Files.readString(record));
  }
}
