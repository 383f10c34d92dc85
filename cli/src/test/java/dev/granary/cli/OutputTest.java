package dev.granary.cli;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OutputTest {
  private Shell shell;

  @BeforeEach
  void start(@TempDir Path directory) {
    shell = new Shell(directory);
  }

  @Test
  void aTableIsAligned() {
    shell.write("t.csv", "id,name,n\n1,麦,5\n10,,25\n");
    shell.ok("import", "t.csv");
    assertThat(shell.ok("query", "t").lines())
        .containsExactly("id  name   n", "--  ----  --", " 1  麦     5", "10  NULL  25");
  }

  @Test
  void onlyTheTableFormatShortensAndItSaysSo() {
    String wide = "x".repeat(200);
    shell.write(
        "t.csv",
        "id,v\n"
            + IntStream.range(0, 150).mapToObj(id -> id + "," + wide + "\n").collect(joining()));
    shell.ok("import", "t.csv");
    Shell.Result table = shell.ok("query", "t");
    assertThat(table.lines()).hasSize(102).noneMatch(line -> line.contains(wide));
    assertThat(table.err()).contains("first 100 rows", "values are cut");
    assertThat(shell.ok("query", "t", "--limit", "120").lines()).hasSize(122);
    assertThat(shell.csv("query", "t")).hasSize(151).endsWith("149," + wide);
  }

  @Test
  void jsonKeepsLargeLongsAsStrings() {
    shell.write("t.csv", "id\n9007199254740992\n9007199254740993\n");
    shell.ok("import", "t.csv");
    assertThat(shell.ok("query", "t", "--format", "json").out())
        .isEqualTo("[\n{\"id\":9007199254740992},\n{\"id\":\"9007199254740993\"}\n]\n");
    assertThat(shell.ok("query", "t", "--format", "json", "--where", "id=0").out())
        .isEqualTo("[]\n");
  }

  @ParameterizedTest
  @ValueSource(strings = {"table", "csv", "json", "jsonl"})
  void dataCannotDriveATerminal(String format) {
    shell.write(
        "t.json",
        "{\"id\":1,\"\\u001b[1m\":\"\\u001b[2J\\u009b\\r\\u007f\\u202e\",\"doc\":[\"\\u009b\"]}");
    shell.ok("import", "t.json");
    Shell.Result result =
        shell.bare(
            new ByteArrayOutputStream(), true, Shell.withStore("query", "t", "--format", format));
    assertThat(result.out()).containsIgnoringCase("\\u001b[2J").matches("[ -~\n]*");
  }

  @Test
  void csvForASpreadsheetHoldsNoFormula() {
    shell.write("t.csv", "id,=v\n-1,=1+1\n2,@x\n3,\" -y\"\n4,plain\n");
    shell.ok("import", "t.csv");
    assertThat(shell.ok("query", "t", "--spreadsheet").lines())
        .containsExactly("id,'=v", "-1,'=1+1", "2,'@x", "3,' -y", "4,plain");
    assertThat(shell.csv("query", "t")).contains("-1,=1+1");
  }

  @Test
  void aClosedPipeEndsQuietlyAndRollsNoScriptBack() {
    shell.write("t.csv", "id\n1\n");
    shell.ok("import", "t.csv");
    assertThat(
            shell.bare(
                failing("Broken pipe"), false, Shell.withStore("query", "t", "--format", "csv")))
        .isEqualTo(new Shell.Result(0, "", ""));
    shell.bare(
        failing("Broken pipe"),
        false,
        Shell.withStore("sql", "SELECT 1; INSERT INTO t VALUES (2)"));
    assertThat(shell.rows("t")).hasSize(2);
  }

  @Test
  void aFullDiskIsAFailure() {
    Shell.Result result = shell.bare(failing("No space left on device"), false, "backends");
    assertThat(result)
        .isEqualTo(
            new Shell.Result(
                1, "", "granary: Cannot write the output: No space left on device.\n"));
  }

  private static OutputStream failing(String reason) {
    return new OutputStream() {
      @Override
      public void write(int value) throws IOException {
        throw new IOException(reason);
      }
    };
  }
}
