package dev.granary.bench;

import com.google.common.base.Throwables;
import com.google.common.collect.Lists;
import dev.granary.bench.Benchmark.Costs;
import dev.granary.value.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * Runs each chosen benchmark in a JVM of its own, so that none shapes the compiled code of another.
 */
public final class Main {
  private static final String CHILD = "--child";
  private static final long MINUTES_EACH = 30;

  private Main() {}

  public static void main(String[] arguments) throws Exception {
    // A peer's threads would keep the JVM alive after a failure.
    Thread.currentThread()
        .setUncaughtExceptionHandler(
            (thread, failure) -> {
              System.err.print(Throwables.getStackTraceAsString(failure));
              System.exit(1);
            });
    if (arguments.length == 3 && arguments[0].equals(CHILD)) {
      Path folder = Path.of(arguments[2]);
      Costs costs = choose(List.of(arguments[1])).get(0).work().measure(folder);
      Files.write(folder.resolve("costs"), List.of("" + costs.granary(), "" + costs.baseline()));
      return;
    }
    List<Benchmark> chosen = choose(List.of(arguments));
    Path target = Files.createDirectories(root().resolve("it/target"));
    Path scratch = Files.createTempDirectory("granary-bench");
    List<Result> results = new ArrayList<>();
    System.out.println(Result.HEADER);
    try {
      for (Benchmark benchmark : chosen) {
        Result result =
            new Result(
                benchmark,
                inChild(benchmark, Files.createDirectory(scratch.resolve(benchmark.name()))));
        System.out.println(result.line());
        results.add(result);
        Files.writeString(
            target.resolve("bench.json"),
            Json.of(Lists.transform(results, Result::asMap)).text() + "\n");
        Files.writeString(target.resolve("bench.svg"), Chart.draw(results));
      }
    } finally {
      Folders.delete(scratch);
    }
  }

  /** The checkout. */
  static Path root() {
    return Path.of(System.getProperty("granary.root", ".")).toAbsolutePath();
  }

  private static List<Benchmark> choose(List<String> names) {
    List<Benchmark> all = Benchmark.all();
    for (String name : names) {
      if (all.stream().noneMatch(benchmark -> benchmark.isCalled(name))) {
        System.err.println(
            "No benchmark is called "
                + name
                + ". There are: "
                + all.stream().map(Benchmark::name).toList());
        System.exit(2);
      }
    }
    return all.stream()
        .filter(
            benchmark ->
                names.isEmpty()
                    ? !benchmark.isCalled("memory")
                    : names.stream().anyMatch(benchmark::isCalled))
        .toList();
  }

  private static Costs inChild(Benchmark benchmark, Path folder)
      throws IOException, InterruptedException {
    Process child =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xms1g",
                "-Xmx1g",
                "-Dgranary.root=" + root(),
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName(),
                CHILD,
                benchmark.name(),
                folder.toString())
            .inheritIO()
            .start();
    try {
      if (!child.waitFor(MINUTES_EACH, TimeUnit.MINUTES) || child.exitValue() != 0) {
        throw new IllegalStateException(benchmark.name() + " failed.");
      }
      List<String> costs = Files.readAllLines(folder.resolve("costs"));
      return new Costs(Double.parseDouble(costs.get(0)), Double.parseDouble(costs.get(1)));
    } finally {
      child.destroy();
      child.waitFor();
      Folders.delete(folder);
    }
  }
}
