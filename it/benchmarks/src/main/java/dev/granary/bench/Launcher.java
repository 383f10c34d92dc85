package dev.granary.bench;

import com.google.common.collect.ImmutableMap;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Runs {@code ./granary} on one data folder, as a user would, in a heap of 256 MB. */
final class Launcher {
  /** By the names of their groups of benchmarks. */
  static final Map<String, String> BACKENDS =
      ImmutableMap.of(
          "split",
          "sqlite-split",
          "versioned",
          "versioned",
          "pick",
          "pick-storage",
          "temporal",
          "temporal",
          "rpc",
          "metadata-rpc");

  private static final long MINUTES = 15;

  private final Path data;
  private final String backend;

  Launcher(Path data, String backend) {
    this.data = data;
    this.backend = backend;
  }

  /** Returns the seconds that a command took, after checking how many lines it printed. */
  double run(long lines, String... arguments) throws IOException, InterruptedException {
    List<String> command =
        new ArrayList<>(
            List.of(
                Main.root().resolve("granary").toString(),
                "--data",
                data.toString(),
                "--backend",
                backend,
                "--format",
                "jsonl"));
    command.addAll(List.of(arguments));
    Path output = data.resolveSibling(data.getFileName() + ".out");
    Path errors = data.resolveSibling(data.getFileName() + ".err");
    ProcessBuilder builder =
        new ProcessBuilder(command).redirectOutput(output.toFile()).redirectError(errors.toFile());
    builder.environment().put("GRANARY_OPTS", "-Xmx256m");
    long start = System.nanoTime();
    Process process = builder.start();
    if (!process.waitFor(MINUTES, TimeUnit.MINUTES) || process.exitValue() != 0) {
      process.destroy();
      throw new IllegalStateException(command + " failed: " + Files.readString(errors));
    }
    double seconds = (System.nanoTime() - start) / 1e9;
    if (lines >= 0) {
      try (Stream<String> printed = Files.lines(output)) {
        Rounds.checkSame("lines printed", printed.count(), lines);
      }
    }
    Files.delete(output);
    return seconds;
  }

  /** As {@link #run(long, String...)}, whatever it prints. */
  double run(String... arguments) throws IOException, InterruptedException {
    return run(-1, arguments);
  }
}
