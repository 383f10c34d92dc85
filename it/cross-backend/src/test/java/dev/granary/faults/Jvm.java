package dev.granary.faults;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Starts a class of the tests in a process of its own. */
final class Jvm {
  private static final long MINUTES = 10;

  private Jvm() {}

  static List<String> command(Class<?> main, Path temporary, Object... arguments)
      throws IOException {
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-Dguice_bytecode_gen_option=DISABLED",
                "-Djava.io.tmpdir=" + Files.createDirectories(temporary),
                "-Dgranary.faults.seed=" + Runs.SEED,
                "-cp",
                System.getProperty("java.class.path"),
                main.getName()));
    Stream.of(arguments).map(Object::toString).forEach(command::add);
    return command;
  }

  /** For a child, so that it does not outlive a parent that has failed. */
  static void endInTime() {
    CompletableFuture.delayedExecutor(MINUTES, TimeUnit.MINUTES)
        .execute(() -> Runtime.getRuntime().halt(3));
  }
}
