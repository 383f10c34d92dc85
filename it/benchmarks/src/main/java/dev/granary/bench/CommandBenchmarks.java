package dev.granary.bench;

import dev.granary.bench.Benchmark.Costs;
import dev.granary.pick.internal.local.ScratchNode;
import dev.granary.value.Json;
import java.io.BufferedWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Whole commands: how they scale in a small heap, and how soon they answer. */
final class CommandBenchmarks {
  private static final int SMALL = 500_000;
  private static final int LARGE = 5_000_000;
  private static final String SPLIT = "sqlite-split";
  private static final String VERSIONED = "versioned";

  /** Measures one command on a number of rows, which are in {@code file} and not yet imported. */
  @FunctionalInterface
  private interface Scenario {
    double seconds(Launcher granary, String file, int rows) throws Exception;
  }

  private CommandBenchmarks() {}

  static List<Benchmark> all() {
    return List.of(
        scaling("memory.import", SPLIT, (granary, file, rows) -> granary.run(1, "import", file)),
        scaling("memory.query", SPLIT, CommandBenchmarks::query),
        scaling("memory.diff", SPLIT, CommandBenchmarks::diff),
        scaling(
            "memory.versioned-import",
            VERSIONED,
            (granary, file, rows) -> granary.run(1, "import", file)),
        scaling("memory.versioned-query", VERSIONED, CommandBenchmarks::query),
        scaling("memory.versioned-diff", VERSIONED, CommandBenchmarks::diff),
        scaling("memory.commit", VERSIONED, CommandBenchmarks::commit),
        scaling("memory.push", VERSIONED, CommandBenchmarks::push),
        scaling("memory.reindex", "pick-storage", CommandBenchmarks::reindex),
        new Benchmark("startup.pick", "s", 1, folder -> startUp(folder, "pick-storage", 2)),
        scaling("memory.ingest", "temporal", CommandBenchmarks::ingest),
        new Benchmark("startup.temporal", "s", 1, folder -> startUp(folder, "temporal", 2)),
        scaling(
            "memory.rpc-import",
            "metadata-rpc",
            (granary, file, rows) -> granary.run(1, "import", file)),
        scaling("memory.rpc-query", "metadata-rpc", CommandBenchmarks::query),
        new Benchmark("startup.rpc", "s", 1, folder -> startUp(folder, "metadata-rpc", 2)),
        new Benchmark("startup.split", "s", 1, folder -> startUp(folder, SPLIT, 1)),
        new Benchmark("startup.versioned", "s", 1, folder -> startUp(folder, VERSIONED, 2)));
  }

  private static double query(Launcher granary, String file, int rows) throws Exception {
    granary.run("import", file);
    return granary.run(rows, "query", "item", "--order-by", "name");
  }

  private static double diff(Launcher granary, String file, int rows) throws Exception {
    granary.run("import", file);
    granary.run("snapshot", "create", "before");
    granary.run("sql", "UPDATE item SET stock = stock + 1");
    return granary.run(rows, "snapshot", "diff", "before");
  }

  private static double commit(Launcher granary, String file, int rows) throws Exception {
    granary.run("import", file);
    return granary.run(1, "vc", "commit", "-m", "All");
  }

  private static double push(Launcher granary, String file, int rows) throws Exception {
    commit(granary, file, rows);
    Path folder = Path.of(file).resolveSibling("remote");
    Launcher remote = new Launcher(folder, VERSIONED);
    remote.run("vc", "init");
    granary.run("vc", "remote", "add", "origin", folder.toString());
    double seconds = granary.run(1, "vc", "push");
    remote.run(1, "query", "item", "--snapshot", "latest", "--where", "id=" + rows);
    return seconds;
  }

  private static double reindex(Launcher granary, String file, int rows) throws Exception {
    granary.run("import", file);
    try (ScratchNode node = PickStore.newNode()) {
      double seconds = granary.run("pick", "reindex", "--set", "elasticsearch.hosts=" + node.url());
      Rounds.checkSame(
          "documents", PickStore.count(node, "granary", PickBenchmarks.ITEMS), (long) rows);
      return seconds;
    }
  }

  /** Each graph has ten entities. */
  private static double ingest(Launcher granary, String file, int rows) throws Exception {
    Path graphs = Path.of(file).resolveSibling("graphs.jsonl");
    try (BufferedWriter out = Files.newBufferedWriter(graphs)) {
      for (int number = 0; number < rows / 10; number++) {
        out.write(Json.of(Cases.person(number, 0)).text() + "\n");
      }
    }
    Path schema = Files.writeString(graphs.resolveSibling("schema.conf"), Cases.SCHEMA);
    double seconds =
        granary.run(1, "temporal", "ingest", graphs.toString(), "--schema", schema.toString());
    granary.run(1, "query", "charge", "--where", "id=" + rows / 10 * 6);
    return seconds;
  }

  /**
   * The baseline is a tenth of the rows. Each size runs once, as it takes long enough to be steady.
   */
  private static Benchmark scaling(String name, String backend, Scenario scenario) {
    return new Benchmark(
        name,
        "s",
        12,
        folder -> {
          new Launcher(folder.resolve("build"), backend).run("backends");
          return new Costs(
              measure(folder, backend, scenario, LARGE), measure(folder, backend, scenario, SMALL));
        });
  }

  private static double measure(Path folder, String backend, Scenario scenario, int rows)
      throws Exception {
    Path own = Files.createDirectory(folder.resolve("rows-" + rows));
    return scenario.seconds(new Launcher(own.resolve("data"), backend), writeCsv(own, rows), rows);
  }

  /** The baseline is the time allowed. */
  private static Costs startUp(Path folder, String backend, double allowed) throws Exception {
    Launcher granary = new Launcher(folder.resolve("data"), backend);
    granary.run("import", writeCsv(folder, 1_000));
    return Rounds.compare(1, 9, () -> granary.run(1, "get", "item", "7"), () -> allowed);
  }

  private static String writeCsv(Path folder, int rows) throws IOException {
    Path file = folder.resolve("item.csv");
    try (BufferedWriter out = Files.newBufferedWriter(file)) {
      out.write("id,name,category,stock,weight\n");
      for (long id = 1; id <= rows; id++) {
        Item item = Item.number(id);
        out.write(
            id
                + ","
                + item.name()
                + ","
                + item.category()
                + ","
                + item.stock()
                + ","
                + item.weight()
                + "\n");
      }
    }
    return file.toString();
  }
}
