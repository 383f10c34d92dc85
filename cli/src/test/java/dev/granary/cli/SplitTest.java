package dev.granary.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Storage;
import dev.granary.split.Deployments;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SplitTest {
  private Shell shell;

  @BeforeEach
  void start(@TempDir Path directory) {
    shell = new Shell(directory);
    shell.write("source/grain.csv", "id,name\n1,rye\n");
    shell.write("source/note.csv", "id,text\n1,shipped\n");
    shell.write("source/visit.csv", "id,page\n");
    shell.ok("split", "build", "one", "--from", "source", "--mixed", "note", "--mutable", "visit");
  }

  @Test
  void aReleaseIsBuiltWithoutAStoreAndDeploysOnce() {
    assertThat(shell.path("store")).doesNotExist();
    assertThat(shell.ok("split", "deploy", "one").err())
        .contains("Deployed release", "Reset 0 rows");
    assertThat(shell.csv("tables"))
        .endsWith("grain,1,2,id,immutable", "note,1,2,id,mixed", "visit,0,2,id,mutable");
    shell.ok("put", "note", "{\"id\":2}");
    assertThat(shell.ok("split", "deploy", "one").err()).contains("deployed already");
    assertThat(shell.rows("note")).hasSize(2);
    assertThat(shell.fails(1, "put", "grain", "{\"id\":2}")).contains("\"grain\"");
    assertThat(shell.fails(1, "import", "source/grain.csv", "--mode", "sync"))
        .contains("\"grain\"");
    assertThat(shell.ok("split", "verify").err()).contains("sound");
  }

  @Test
  void deployAndResetSayWhatTheyResetAndCanBeRolledBack() {
    deployAndAddANote();
    buildSecond("id,text\n1,revised\n");
    assertThat(shell.ok("split", "deploy", "two").err()).contains("Reset 1 row and 0 files");
    assertThat(shell.csv("split", "status"))
        .extracting(line -> line.substring(0, 5))
        .containsExactly("state", "curre", "previ");
    shell.ok("split", "rollback");
    assertThat(shell.csv("query", "note")).endsWith("1,shipped", "2,mine");
    assertThat(shell.ok("split", "reset").err()).contains("Reset 1 row");
    assertThat(shell.csv("query", "note")).endsWith("1,shipped");
  }

  @Test
  void keepMutableCarriesRowsOver() {
    deployAndAddANote();
    buildSecond("id,text\n1,revised\n");
    assertThat(shell.ok("split", "deploy", "two", "--keep-mutable").err()).contains("Kept 1 row");
    assertThat(shell.csv("query", "note")).endsWith("1,revised", "2,mine");
  }

  @Test
  void keepMutableListsMisfitsAndChangesNothing() {
    deployAndAddANote();
    buildSecond("id,text\n2,taken\n");
    List<Object> before = shell.contents();
    Shell.Result result = shell.run("split", "deploy", "two", "--keep-mutable", "--format", "csv");
    assertThat(result.status()).isEqualTo(1);
    assertThat(result.lines()).hasSize(2).last().asString().startsWith("note,2,");
    assertThat(result.err()).hasLineCount(1).contains("Nothing changed", "1 row");
    assertThat(shell.contents()).isEqualTo(before);
  }

  @Test
  void filesGoWithARelease() {
    shell.write("extra/charts/yield.txt", "high");
    shell.ok("split", "build", "two", "--from", "source", "--files", "extra");
    shell.ok("split", "deploy", "two");
    try (Storage storage = shell.open()) {
      Path files = storage.extension(Deployments.class).releaseFiles().orElseThrow();
      assertThat(files.resolve("charts/yield.txt")).hasContent("high");
    }
  }

  @Test
  void aWrongBuildLeavesNothing() {
    assertThat(shell.fails(1, "split", "build", "two", "--from", "source", "--mixed", "nope"))
        .contains("\"nope\"");
    assertThat(
            shell.fails(
                2,
                "split",
                "build",
                "two",
                "--from",
                "source",
                "--mixed",
                "note",
                "--mutable",
                "note"))
        .contains("both");
    assertThat(shell.path("two")).doesNotExist();
    assertThat(shell.fails(1, "split", "build", "one", "--from", "source")).contains("one");
    assertThat(shell.fails(1, "split", "deploy", "source")).contains("source");
  }

  @Test
  void aFirstDeployThatFailsMakesNoStore() throws IOException {
    Files.delete(shell.path("one/seed.db"));
    assertThat(shell.run("split", "deploy", "source").err()).contains("is no release");
    assertThat(shell.run("split", "deploy", "one").err()).contains("damaged", "seed.db");
    assertThat(shell.path("store")).doesNotExist();
  }

  @Test
  void renumberGivesCollidingRowsNewKeysAndListsThem() {
    deployAndAddANote();
    buildSecond("id,text\n2,taken\n");
    assertThat(shell.csv("split", "deploy", "two", "--renumber")).endsWith("note,2,1000000001");
    assertThat(shell.csv("query", "note")).endsWith("2,taken", "1000000001,mine");
  }

  private void deployAndAddANote() {
    shell.ok("split", "deploy", "one");
    shell.ok("put", "note", "{\"id\":2,\"text\":\"mine\"}");
  }

  private void buildSecond(String notes) {
    shell.write("source/note.csv", notes);
    shell.ok("split", "build", "two", "--from", "source", "--mixed", "note", "--mutable", "visit");
  }
}
