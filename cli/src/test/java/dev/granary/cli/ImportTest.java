package dev.granary.cli;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.value.Row;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ImportTest {
  private Shell shell;

  @BeforeEach
  void start(@TempDir Path directory) {
    shell = new Shell(directory);
  }

  @Test
  void optionsReadEscapesAndLeaveOutTotals() throws IOException {
    Files.writeString(shell.path("pipes.csv"), "id,t\n1,\"a \\\"b\\\"\"\nTotal,1\n");
    shell.ok("import", "pipes.csv", "--escape", "backslash", "--data-rows-only");
    assertThat(shell.csv("query", "pipes")).containsExactly("id,t", "1,\"a \"\"b\"\"\"");
  }

  @Test
  void theExampleFolderLoadsAndIsShown() {
    assertThat(shell.csv("import", Shell.checkout().resolve("examples/data").toString()))
        .containsExactly(
            "table,rows,action,key,key_from",
            "deliveries,10,create,ticket,first column",
            "grains,6,create,code,first column",
            "silos,4,create,id,first column");
    assertThat(shell.csv("get", "deliveries", "0041"))
        .endsWith("0041,2025-07-21T06:40:00Z,BAR,1,24.60,13.8");
  }

  @Test
  void aValueInTheLastRowDecidesTheType() {
    String rows = IntStream.range(0, 5_000).mapToObj(id -> id + "," + id + "\n").collect(joining());
    shell.write("t.csv", "id,code\n" + rows + "5000,007\n");
    shell.ok("import", "t.csv");
    assertThat(shell.rows("t"))
        .startsWith(Row.of("id", 0, "code", "0"))
        .endsWith(Row.of("id", 5000, "code", "007"));
  }

  @Test
  void textTurnsInferenceOff() {
    shell.write("t.csv", "id,price\n1,2.50\n");
    shell.ok("import", "t.csv", "--text", "--table", "named");
    assertThat(shell.rows("named")).containsExactly(Row.of("id", "1", "price", "2.50"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"a,x\na,y\n", "a,x\n,y\n", "1.0,x\n1.00,y\n"})
  void aFirstColumnThatIsNoKeyGivesAGeneratedOne(String rows) {
    shell.write("t.csv", "k,v\n" + rows);
    Shell.Result result = shell.ok("import", "t.csv");
    assertThat(result.out()).contains("_id", "generated");
    assertThat(result.err()).contains("t.csv, line 3", "\"k\"");
    assertThat(shell.csv("query", "t", "--columns", "_id,v"))
        .containsExactly("_id,v", "1,x", "2,y");
  }

  @Test
  void aKeyOfSeveralColumnsCanBeGiven() {
    shell.write("t.csv", "a,b,v\n1,1,x\n1,2,y\n");
    shell.ok("import", "t.csv", "--key", "a,b");
    assertThat(shell.csv("get", "t", "1", "2")).endsWith("1,2,y");
  }

  @Test
  void upsertKeepsWhatTheFileLeavesOut() {
    shell.write("t.csv", "id,a,b\n1,x,y\n2,x,y\n");
    shell.write("more.jsonl", "{\"ID\":1,\"a\":null}\n{\"ID\":2,\"b\":\"z\"}\n{\"ID\":3}\n");
    shell.ok("import", "t.csv");
    shell.ok("import", "more.jsonl", "--table", "t", "--mode", "upsert");
    assertThat(shell.csv("query", "t")).containsExactly("id,a,b", "1,,y", "2,x,z", "3,,");
  }

  @Test
  void syncMakesRowsAndColumnsThoseOfTheFile() {
    shell.write("t.csv", "id,old\n1,x\n2,y\n");
    shell.ok("import", "t.csv");
    shell.write("t.csv", "id,new\n2,1.5\n3,\n");
    assertThat(shell.ok("import", "t.csv", "--mode", "sync").err())
        .contains("Added column \"new\"", "Dropped column \"old\"");
    assertThat(shell.csv("query", "t")).containsExactly("id,new", "2,1.5", "3,");
    shell.write("t.json", "[]");
    shell.ok("import", "t.json", "--mode", "sync");
    assertThat(shell.csv("query", "t")).containsExactly("id,new");
  }

  @Test
  void paddingIsDroppedOnlyWhereEverySeparatorHasIt() {
    shell.write("padded.csv", "id, name, n\n1, \" Smith, J\", 5\n2,\"a \"\"b\"\"\", 6\n");
    assertThat(shell.ok("import", "padded.csv").err()).contains("Dropped the spaces");
    assertThat(shell.rows("padded"))
        .containsExactly(
            Row.of("id", 1, "name", " Smith, J", "n", 5),
            Row.of("id", 2, "name", "a \"b\"", "n", 6));
    shell.write("tight.csv", "id, name\n1, x\n2,y\n");
    shell.ok("import", "tight.csv");
    assertThat(shell.rows("tight")).startsWith(Row.of("id", 1, "name", " x"));
  }

  @Test
  void aSepLineOrTheTsvExtensionSettlesTheSeparator() {
    shell.write("in/a.csv", "sep=;\nname;price, EUR\nrye;1,5\n");
    shell.write("in/b.tsv", "name\tprice, EUR\nrye\t1,5\n");
    shell.write("in/c.csv", "sep=,\ntags\na;b\nc;d\n");
    shell.ok("import", "in");
    assertThat(shell.rows("a"))
        .containsExactly(Row.of("name", "rye", "price, EUR", new BigDecimal("1.5")))
        .isEqualTo(shell.rows("b"));
    assertThat(shell.rows("c")).startsWith(Row.of("tags", "a;b"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"sep=,\ntags\na;b\nc;d\n", "sep=,\nid,a|b\n1,x|y\n2,x|z\n"})
  void otherSeparatorsInAnExportDoNotMisleadItsImport(String content) {
    shell.write("t.csv", content);
    shell.ok("import", "t.csv");
    shell.write("u.csv", shell.ok("query", "t", "--format", "csv").out());
    shell.ok("import", "u.csv");
    assertThat(shell.rows("u")).isEqualTo(shell.rows("t"));
  }

  @Test
  void aMissingOrRepeatedHeaderIsReported() {
    shell.write("none.csv", "rye,2.5\noat,3.5\n");
    assertThat(shell.ok("import", "none.csv").err()).contains("\"2.5\" looks like a value");
    shell.write("twice.csv", "a,b\n1,2\n\ufeffa,b\n3,4\n");
    assertThat(shell.ok("import", "twice.csv").err()).contains("repeats of the header: line 3");
    shell.write("years.csv", "grain,2024,2025\nrye,1,2\n");
    assertThat(shell.ok("import", "years.csv").err()).hasLineCount(1);
  }

  @Test
  void shortOffsetsAreConvertedToUtc() {
    shell.write("t.csv", "id,at\n1,2024-03-31 14:30:00+02\n2,2024-03-31T14:30:00-0330\n");
    shell.ok("import", "t.csv");
    assertThat(shell.csv("query", "t"))
        .endsWith("1,2024-03-31T12:30:00Z", "2,2024-03-31T18:00:00Z");
  }

  @Test
  void whereEverythingIsQuotedAnEmptyNumberIsNull() {
    shell.write("t.csv", "\"id\",\"n\",\"s\"\n\"1\",\"\",\"\"\n\"2\",\"5\",\"x\"\n");
    shell.ok("import", "t.csv");
    assertThat(shell.rows("t"))
        .containsExactly(Row.of("id", 1, "n", null, "s", ""), Row.of("id", 2, "n", 5, "s", "x"));
  }

  @Test
  void shortRowsAndSkippedFilesAreReported() {
    shell.write("in/t.csv", "id,a\n1,x\n2\n");
    shell.write("in/notes.md", "Not data");
    assertThat(shell.ok("import", "in").err())
        .contains("short rows with nulls: line 3", "notes.md");
  }

  @Test
  void jsonKeepsNestedValuesExactAndTakesLateMembers() {
    shell.write(
        "t.json", "[{\"id\":1},{\"id\":2,\"doc\":{\"b\":[0.10000000000000000001],\"a\":null}}]");
    shell.ok("import", "t.json");
    assertThat(shell.ok("query", "t", "--format", "jsonl").lines())
        .containsExactly(
            "{\"id\":1,\"doc\":null}",
            "{\"id\":2,\"doc\":{\"a\":null,\"b\":[0.10000000000000000001]}}");
  }

  @Test
  void aProgressBarIsForATerminalOnly() {
    shell.write(
        "t.csv", "id\n" + IntStream.range(0, 40_000).mapToObj(id -> id + "\n").collect(joining()));
    assertThat(shell.ok("import", "t.csv").err()).isEqualTo("Imported 40,000 rows into 1 table.\n");
    Shell.Result shown =
        shell.bare(
            new ByteArrayOutputStream(),
            true,
            Shell.withStore("import", "t.csv", "--mode", "sync"));
    assertThat(shown.err())
        .contains("\rWriting t")
        .endsWith("\rImported 40,000 rows into 1 table.\n");
  }
}
