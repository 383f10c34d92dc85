package dev.granary.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.io.Resources;
import dev.granary.cli.internal.app.Cli;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class HelpTest {
  @TempDir Path folder;

  static Stream<Arguments> paragraphs() throws IOException {
    String text = Resources.toString(Resources.getResource(Cli.class, "examples.txt"), UTF_8);
    return Stream.of(text.split("\n\n"))
        .skip(1)
        .map(paragraph -> paragraph.lines().toList())
        .map(lines -> Arguments.of(Named.of(lines.get(0), lines)));
  }

  @Tag("thorough")
  @ParameterizedTest
  @MethodSource("paragraphs")
  void theExamplesWork(List<String> lines) {
    try (Script script = new Script(new Shell(folder))) {
      for (String line : lines) {
        if (line.contains("# needs")) {
          script.read(line);
        } else {
          script.run(line);
        }
      }
    }
  }

  @Test
  void everyCommandShowsAnExampleOfItself() {
    assertThat(commandsBelow("granary")).contains("granary rpc user add", "granary vc cherry-pick");
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void bashCompletesCommandsOptionsAndChoices() throws Exception {
    Shell shell = new Shell(folder);
    shell.write("completion", shell.ok("completion").out());

    assertThat(complete("granary sn")).containsExactly("snapshot");
    assertThat(complete("granary vc che")).containsExactlyInAnyOrder("checkout", "cherry-pick");
    assertThat(complete("granary tables --backend te")).containsExactly("temporal");
    assertThat(complete("granary query --ord")).containsExactly("--order-by");
    assertThat(complete("granary query --format js")).containsExactlyInAnyOrder("json", "jsonl");
  }

  private List<String> commandsBelow(String call) {
    String help =
        new Shell(folder).bare(Shell.words(call.substring("granary".length()) + " --help")).out();
    assertThat(help).as(call).contains("Examples:" + System.lineSeparator() + "  " + call);
    List<String> found = new ArrayList<>(List.of(call));
    if (help.contains("Commands:")) {
      Pattern.compile("(?m)^  ([a-z-]+)  ")
          .matcher(help.substring(help.indexOf("Commands:"), help.indexOf("Examples:")))
          .results()
          .forEach(name -> found.addAll(commandsBelow(call + " " + name.group(1))));
    }
    return found;
  }

  private List<String> complete(String typed) throws IOException {
    String script =
        """
        source completion; COMP_LINE=$1; COMP_WORDS=($1); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
        _complete_granary; printf '%s\\n' "${COMPREPLY[@]}"
        """;
    Process bash =
        new ProcessBuilder("bash", "-c", script, "bash", typed).directory(folder.toFile()).start();
    return bash.inputReader().lines().toList();
  }
}
