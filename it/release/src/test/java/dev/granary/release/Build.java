package dev.granary.release;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** What the build has made so far, and a way to run programs on it. */
final class Build {
  static final Path ROOT = Path.of(System.getProperty("granary.root"));
  static final String VERSION = System.getProperty("granary.version");
  static final List<String> BACKENDS =
      List.of("sqlite-split", "versioned", "pick-storage", "temporal", "metadata-rpc");

  /** The folder of each module that is published. */
  static final List<String> MODULES =
      Stream.concat(
              Stream.of(
                  "api",
                  "lib/sql",
                  "lib/embedded-postgres",
                  "lib/embedded-elasticsearch",
                  "lib/files",
                  "cli",
                  "integrations/micrometer",
                  "integrations/junit",
                  "integrations/spring-boot-starter",
                  "it"),
              BACKENDS.stream().map(backend -> "backend-" + backend))
          .toList();

  private Build() {}

  static String artifact(String module) {
    return "granary-" + Path.of(module).getFileName();
  }

  static Path jar(String module, String suffix) {
    return ROOT.resolve(module)
        .resolve("target/" + artifact(module) + "-" + VERSION + suffix + ".jar");
  }

  /** Returns what the program printed, once it has succeeded. */
  static String run(Path directory, Map<String, String> variables, Object... command)
      throws IOException, InterruptedException {
    Path log = Files.createTempFile(directory, "output", ".log");
    ProcessBuilder builder =
        new ProcessBuilder(Stream.of(command).map(Object::toString).toList())
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile());
    builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
    builder.environment().putAll(variables);
    Process process = builder.start();
    try {
      assertThat(process.waitFor(10, TimeUnit.MINUTES)).as("%s ends", builder.command()).isTrue();
      assertThat(process.exitValue())
          .as("%s: %s", builder.command(), Files.readString(log))
          .isZero();
      return Files.readString(log);
    } finally {
      process.destroy();
    }
  }
}
