package dev.granary.embedded.internal;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.UnavailableException;
import dev.granary.sql.internal.process.Unprivileged;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.UserPrincipal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Runs PostgreSQL's programs. */
final class Programs {
  private static final long MINUTES = 10;

  /** Exists while a program runs, and stays if the process that started it is killed. */
  private static final String OUTPUT = "command.log";

  /** How a program ended, and what it printed. */
  record Result(boolean succeeded, String output) {}

  private final Path binaries;
  private final Path folder;
  private final List<String> prefix;

  Programs(Path binaries, Path folder, List<String> prefix) {
    this.binaries = binaries;
    this.folder = folder;
    this.prefix = prefix;
  }

  Result run(String program, String input, String... arguments) throws IOException {
    Path file = binaries.resolve("bin").resolve(program);
    if (Files.notExists(file) && Files.notExists(file.resolveSibling(program + ".exe"))) {
      throw new BadConfigurationException(
          file + " does not exist. Set granary.postgres.binaries to the folder above bin.");
    }
    List<String> command = new ArrayList<>(prefix);
    command.add(file.toString());
    command.addAll(List.of(arguments));
    return run(command, folder, input);
  }

  /** Waits for a program that a killed process had started, which still works on the files. */
  static void awaitOrphan(Path folder) throws IOException {
    long deadline = System.nanoTime() + TimeUnit.MINUTES.toNanos(MINUTES);
    while (Files.exists(folder.resolve(OUTPUT))) {
      if (ProcessHandle.allProcesses().noneMatch(process -> worksOn(folder, process))) {
        Files.delete(folder.resolve(OUTPUT));
      } else if (System.nanoTime() - deadline > 0) {
        throw new UnavailableException(
            "A program of PostgreSQL is still at work in " + folder + ". End it, or try later.");
      } else {
        Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(50));
      }
    }
  }

  private static boolean worksOn(Path folder, ProcessHandle process) {
    String line = process.info().commandLine().orElse("");
    return line.contains("--pgdata " + folder + File.separator)
        || line.contains("--single -D " + folder + File.separator);
  }

  /** Gives a folder to the user that the programs run as, since the server insists on owning it. */
  void handOver(Path data) throws IOException {
    if (!Unprivileged.isRoot()) {
      return;
    }
    UserPrincipal owner =
        data.getFileSystem()
            .getUserPrincipalLookupService()
            .lookupPrincipalByName(
                prefix.containsAll(Unprivileged.AS_NOBODY) ? Unprivileged.NOBODY : "0");
    if (!Files.getOwner(data).equals(owner)) {
      try (Stream<Path> all = Files.walk(data)) {
        // The folder itself comes last, so that a crash leaves the work to be done again.
        for (Path path : all.sorted(Comparator.reverseOrder()).toList()) {
          if (Files.exists(path, LinkOption.NOFOLLOW_LINKS) && !Files.isSymbolicLink(path)) {
            Files.setOwner(path, owner);
          }
        }
      }
    }
  }

  /** Output goes to a file: a server that is left running would keep a pipe open. */
  private static Result run(List<String> command, Path folder, String input) throws IOException {
    Path output = folder.resolve(OUTPUT);
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile());
    builder.environment().keySet().removeIf(name -> name.startsWith("PG"));
    builder.environment().put("LC_ALL", "C");
    Process process = builder.start();
    try (OutputStream stdin = process.getOutputStream()) {
      stdin.write(input.getBytes(StandardCharsets.UTF_8));
    }
    process.onExit().completeOnTimeout(process, MINUTES, TimeUnit.MINUTES).join();
    if (process.isAlive()) {
      process.destroy();
      return new Result(false, command.get(0) + " did not end.");
    }
    String printed = new String(Files.readAllBytes(output), StandardCharsets.UTF_8).strip();
    Files.delete(output);
    return new Result(process.exitValue() == 0, printed);
  }
}
