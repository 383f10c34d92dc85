package dev.granary.cli.internal.app;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.io.Resources;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Model.UsageMessageSpec;

/** Lays out the help of every command, and ends it with examples. */
final class Help {
  private static final int MOST_EXAMPLES = 4;
  private static final String SECTION = "examples";

  private static final String WHERE = "The folder examples lies beside the launcher.%n".formatted();

  private final List<String> examples;

  private Help(List<String> examples) {
    this.examples = examples;
  }

  static void addTo(CommandLine root) {
    try {
      new Help(Resources.readLines(Resources.getResource(Help.class, "examples.txt"), UTF_8))
          .layOut(root);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  private void layOut(CommandLine command) {
    String call = command.getCommandSpec().qualifiedName() + " ";
    String shown =
        examples.stream()
            .filter(line -> (line + " ").startsWith(call))
            .limit(MOST_EXAMPLES)
            .map(line -> "  " + line + System.lineSeparator())
            .collect(Collectors.joining());
    UsageMessageSpec usage = command.getCommandSpec().usageMessage();
    usage.sortOptions(false).abbreviateSynopsis(true).width(100).longOptionsMaxWidth(24);
    // As a section of their own, they are not wrapped.
    usage
        .sectionMap()
        .put(
            SECTION,
            help ->
                shown.isEmpty()
                    ? ""
                    : "%nExamples:%n".formatted()
                        + shown
                        + (shown.contains("examples/") ? WHERE : ""));
    usage.sectionKeys(Stream.concat(usage.sectionKeys().stream(), Stream.of(SECTION)).toList());
    command.getSubcommands().values().forEach(this::layOut);
  }
}
