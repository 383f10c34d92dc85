package dev.granary.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Granary;
import dev.granary.Storage;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;

/** Runs documented commands in order, in one folder. Each must end as its comment says. */
final class Script implements AutoCloseable {
  private final Shell shell;

  /** An open store keeps its server running between the commands. */
  private Storage running;

  Script(Shell shell) {
    this.shell = shell.typing("a long password\n");
  }

  /** The commands in a page of the manual. */
  static List<String> of(String page) throws IOException {
    List<String> lines =
        Files.readAllLines(Shell.checkout().resolve(page)).stream()
            .filter(line -> line.startsWith("./granary "))
            .toList();
    assertThat(lines).isNotEmpty();
    return lines;
  }

  /** Returns what it printed. */
  String run(String line) {
    // By default these two lie in the working directory and the home of this process.
    String places =
        (Files.exists(shell.path("granary.conf")) ? "" : "--data granary-data ")
            + "--set 'metadata-rpc.key-file=%s' ".formatted(shell.path("key"));
    Shell.Result result = shell.bare(Shell.words(places + command(line)));
    assertThat(result.status())
        .as("%s: %s", line, result.err())
        .isEqualTo(line.contains("exits with 1") ? 1 : 0);
    if (running == null && command(line).startsWith("init --backend")) {
      running = Granary.open(shell.path("granary.conf"));
    }
    return result.out();
  }

  /** For a command that needs what a test does not have. Only its options are checked. */
  void read(String line) {
    String help = shell.bare(Shell.words(command(line) + " --help")).out();
    assertThat(help).as(line).contains("Examples:");
    assertThat(Shell.words(command(line)))
        .filteredOn(word -> word.startsWith("-"))
        .allMatch(help.substring(0, help.indexOf("Examples:"))::contains);
  }

  @Override
  public void close() {
    if (running != null) {
      running.close();
    }
  }

  static String command(String line) {
    return line.replaceAll("^(\\./)?granary | +(#|> [~a-z]|&).*", "");
  }
}
