package dev.granary.bench;

import dev.granary.bench.Benchmark.Costs;
import java.nio.file.Path;
import java.util.List;

/** How soon {@code granary get} answers. The baseline is the time allowed. */
final class StartUpBenchmarks {
  private StartUpBenchmarks() {}

  static List<Benchmark> all() {
    return Launcher.BACKENDS.entrySet().stream()
        .map(
            backend ->
                new Benchmark(
                    "startup." + backend.getKey(),
                    "s",
                    1,
                    folder -> measure(folder, backend.getValue())))
        .toList();
  }

  private static Costs measure(Path folder, String backend) throws Exception {
    Launcher granary = new Launcher(folder.resolve("data"), backend);
    granary.run("import", Item.writeCsv(folder, 1_000, 1, 0));
    return Rounds.compare(
        1,
        5,
        () -> granary.run(1, "get", "item", "7"),
        () -> backend.equals("sqlite-split") ? 1 : 2);
  }
}
