package dev.granary.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Storage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the commands of the manual's page on branches, merging and publishing. */
@Tag("thorough")
class WorkflowTest {

  @Test
  void thePageLeadsFromBranchesToAReleaseAHistoryAndAnIndex(@TempDir Path folder)
      throws IOException {
    Shell shell = new Shell(folder);
    Map<String, Shell.Result> results = new HashMap<>();
    // An open store keeps its server running between the commands.
    try (Storage curated =
        Granary.open(
            ConfigFactory.parseMap(
                Map.of(
                    "granary.backend",
                    "versioned",
                    "granary.data-dir",
                    shell.path("curated").toString())))) {
      for (String line : Script.of("docs/workflow.md")) {
        String command = Script.command(line);
        results.put(command, shell.bare(Shell.words(command)));
        assertThat(results.get(command).status())
            .as("%s: %s", line, results.get(command).err())
            .isEqualTo(line.endsWith("exits with 1") ? 1 : 0);
      }

      assertThat(results.get("vc conflicts").out())
          .contains("BAR", "188.50", "180", "193.50")
          .doesNotContain("RYE");
      assertThat(results.get("vc log --graph").lines())
          .map(line -> line.replaceAll("[0-9a-f]{12} ", ""))
          .containsExactly(
              "*  (main, autumn) Merge prices into main",
              "+-.",
              "* |  Rename rye, and cut barley",
              "| *  (prices) Raise prices",
              "+-'",
              "*  (spring) First harvest");
      assertThat(results.get("vc blame grains").lines())
          .filteredOn(line -> line.contains("Merge prices"))
          .hasSize(2);
      assertThat(results.get("--config history.conf query grains --snapshot spring").out())
          .contains("172.80");
      for (String config : List.of("app.conf", "history.conf", "search.conf")) {
        assertThat(
                shell
                    .bare(
                        "--config",
                        config,
                        "query",
                        "grains",
                        "--format",
                        "csv",
                        "--columns",
                        "name,price_per_tonne")
                    .lines())
            .hasSize((int) curated.store().count("grains") + 1)
            .contains("Winter rye,177.80", "Barley,185.00");
      }
      assertThat(shell.bare("copy", "--to", "app.conf").err()).contains("has tables");
      assertThat(shell.bare("copy", "--to", "granary.conf", "--replace").err())
          .contains("is being copied");
      assertThat(shell.bare("vc", "merge", "--abort").err()).contains("No merge");
      assertThat(shell.bare("vc", "resolve", "grains", "--delete").status()).isEqualTo(2);
      assertThat(shell.bare("vc", "revert", "prices", "--theirs").status()).isZero();
      assertThat(shell.bare("get", "grains", "BAR").out()).contains("188.50");
    }
  }
}
