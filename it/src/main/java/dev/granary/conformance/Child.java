package dev.granary.conformance;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigRenderOptions;
import java.io.BufferedReader;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;

/** Another JVM that runs a {@link ChildTask} on a store. Closing it kills the process. */
final class Child implements AutoCloseable {
  private final Process process;
  private final BufferedReader output;
  private final Path errors;

  private Child(Process process, Path errors) {
    this.process = process;
    this.output = process.inputReader(UTF_8);
    this.errors = errors;
  }

  static Child start(Path folder, Config store, ChildTask task, String... jvmOptions)
      throws IOException {
    Path settings = Files.createTempFile(folder, "child", ".conf");
    Files.writeString(settings, store.root().render(ConfigRenderOptions.concise()));
    Path errors = Files.createTempFile(folder, "child", ".log");

    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    // A killed JVM leaves its temporary files behind, so they go where the test cleans up.
    command.addAll(
        List.of("-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-Djava.io.tmpdir=" + folder));
    ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
        .filter(
            option ->
                option.matches(
                    "-XX:[+-](UseTransparentHugePages|UsePerfData|UnlockDiagnosticVMOptions|BytecodeVerificationRemote)"))
        .forEach(command::add);
    command.add("-D" + ChildTask.ROWS + "=" + ChildTask.STREAMED_ROWS);
    command.addAll(List.of(jvmOptions));
    command.addAll(List.of("-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(ChildTask.class.getName(), task.name(), settings.toString()));
    return new Child(new ProcessBuilder(command).redirectError(errors.toFile()).start(), errors);
  }

  /** Waits for the task's next report. The child's own time limit bounds the wait. */
  long nextReport() throws IOException {
    OptionalLong report = read();
    assertThat(report).as("a report from the child, whose errors are: %s", log()).isPresent();
    return report.orElseThrow();
  }

  /** Lets a task that waits for its parent go on. */
  void release() throws IOException {
    process.getOutputStream().write('\n');
    process.getOutputStream().flush();
  }

  /** Sends SIGKILL, and returns the reports that had not been read. */
  List<Long> kill() throws IOException, InterruptedException {
    assertThat(process.isAlive()).as("the child runs; its errors are: %s", log()).isTrue();
    // Unlike the process itself, its handle leaves the output open.
    process.toHandle().destroyForcibly();
    process.waitFor();
    return remainingReports();
  }

  List<Long> awaitSuccess() throws IOException, InterruptedException {
    List<Long> reports = remainingReports();
    int status = process.waitFor();
    assertThat(status).as("the exit status of the child, whose errors are: %s", log()).isZero();
    return reports;
  }

  private List<Long> remainingReports() throws IOException {
    List<Long> reports = new ArrayList<>();
    for (OptionalLong report = read(); report.isPresent(); report = read()) {
      reports.add(report.getAsLong());
    }
    return reports;
  }

  /** Skips other lines, such as a backend's log. */
  private OptionalLong read() throws IOException {
    for (String line = output.readLine(); line != null; line = output.readLine()) {
      if (line.startsWith(ChildTask.REPORT)) {
        return OptionalLong.of(Long.parseLong(line.substring(ChildTask.REPORT.length())));
      }
    }
    return OptionalLong.empty();
  }

  private String log() throws IOException {
    return Files.readString(errors, StandardCharsets.ISO_8859_1);
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
