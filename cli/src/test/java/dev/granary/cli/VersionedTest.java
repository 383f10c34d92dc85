package dev.granary.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.typesafe.config.ConfigFactory;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.value.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The {@code vc} commands on embedded servers. Each is held open, so that no call waits for one to
 * start.
 */
class VersionedTest {
  private Shell shell;
  private final Map<String, Storage> held = new HashMap<>();

  @BeforeEach
  void start(@TempDir Path directory) {
    shell = new Shell(directory);
    shell.write("granary.conf", "granary.backend = versioned");
  }

  @AfterEach
  void stop() {
    held.values().forEach(Storage::close);
  }

  @Test
  void aTableIsCommittedComparedAndCheckedOut() {
    shell.write("t.csv", "id,name\n1,a\n2,b\n");
    ok("a", "vc", "init");
    ok("a", "import", "t.csv");
    assertThat(csv("a", "vc", "status"))
        .containsExactly("table,change,inserts,updates,deletes", "t,created,2,0,0");
    ok("a", "vc", "commit", "-m", "First \u001b[2J", "--author", "Ann");
    ok("a", "vc", "tag", "v1");
    ok("a", "sql", "UPDATE t SET name = 'c' WHERE id = 2; CREATE VIEW v AS SELECT 1");
    assertThat(call("a", "vc", "checkout", "v1").err()).hasLineCount(1).contains("uncommitted");
    assertThat(ok("a", "vc", "diff", "--format", "jsonl").out())
        .contains("\"kind\":\"update\"", "\"name\":\"c\"");
    assertThat(ok("a", "vc", "commit", "-m", "Second").err()).contains("Not versioned: view v.");

    assertThat(ok("a", "vc", "log").out()).contains("Ann", "v1", "Second").doesNotContain("\u001b");
    assertThat(csv("a", "vc", "diff", "v1", "HEAD", "--stat")).contains("t,changed,0,1,0");
    assertThat(ok("a", "vc", "show", "--verbose").out()).contains("SNAP", "DIFF");
    assertThat(csv("a", "query", "t", "--snapshot", "HEAD~1"))
        .containsExactly("id,name", "1,a", "2,b");
    ok("a", "vc", "checkout", "HEAD~1");
    assertThat(csv("a", "get", "t", "2")).contains("2,b");
    assertThat(csv("a", "vc", "log", "--all")).hasSize(3);
    assertThat(csv("a", "vc", "tag")).hasSize(2);

    assertThat(call("a", "vc", "--repo", "mian", "status").err()).contains("\"main\"");
    for (String word : List.of("pull", "show")) {
      assertThat(
              call(
                      "a",
                      "--verbose",
                      "vc",
                      word,
                      "origin",
                      "postgresql://ann:hunter2@127.0.0.1:1/db")
                  .err())
          .contains("ann@127.0.0.1")
          .doesNotContain("hunter2");
    }
    assertThat(call("a", "vc", "checkout", "ann:hunter2@127.0.0.1:1").err())
        .doesNotContain("hunter2");
    assertThat(call("a", "vc", "unmount").status()).isEqualTo(2);
    assertThat(ok("a", "postgres", "--seconds", "0").out())
        .contains("postgresql://granary@127.0.0.1:")
        .doesNotContain(password("a"));
    ok("a", "vc", "unmount", "main", "--force");
    assertThat(csv("a", "vc", "cleanup")).containsExactly("objects,rows", "2,3");
  }

  @Test
  void theExampleFileBuildsAndTellsItsProvenance() {
    ok("a", "import", Shell.checkout().resolve("examples/data").toString());
    ok("a", "vc", "commit", "-m", "Harvest");
    String file = Shell.checkout().resolve("examples/report.sgfile").toString();
    assertThat(call("a", "vc", "file", file).err()).contains("GRAIN");

    assertThat(csv("a", "vc", "file", file, "-a", "GRAIN", "WHE"))
        .filteredOn(line -> line.contains(",false,"))
        .hasSize(3);
    assertThat(csv("a", "vc", "file", file, "-a", "GRAIN", "WHE"))
        .filteredOn(line -> line.contains(",true,"))
        .hasSize(3);

    assertThat(csv("a", "vc", "provenance", "--repo", "report").get(1)).contains("FROM main:");
    ok(
        "a",
        "vc",
        "import",
        "report",
        "per_silo=wheat",
        "--query",
        "one",
        "SELECT count(*) AS n FROM per_silo");
    assertThat(csv("a", "query", "wheat", "--columns", "silo")).contains("Wharf");
    String hosts =
        ok("a", "postgres", "--seconds", "0", "--format", "csv")
            .out()
            .replaceAll("(?s).*@([0-9.:]+)/.*", "$1");
    ok(
        "a",
        "vc",
        "--repo",
        "copy",
        "mount",
        "postgres_fdw",
        "granary:" + password("a") + "@" + hosts,
        "{\"dbname\": \"granary\", \"remote_schema\": \"report\"}");
    assertThat(csv("a", "vc", "list"))
        .map(line -> line.substring(0, line.indexOf(',')))
        .containsExactly("repository", "copy", "main", "report");
  }

  @Test
  void revisionsOfTheSp500SurviveAPushAndALazyClone() throws IOException {
    List<Path> files;
    try (Stream<Path> all = Files.list(Shell.publicData("sp500"))) {
      files =
          all.filter(
                  file ->
                      file.getFileName().toString().compareTo("2014-05-01") >= 0
                          && file.toString().endsWith(".csv"))
              .sorted()
              .toList();
    }
    assertThat(files).hasSize(34);
    for (Path file : files) {
      ok("a", "import", file.toString(), "--table", "sp500", "--mode", "sync");
      ok("a", "vc", "commit", "-m", tag(file));
      ok("a", "vc", "tag", tag(file));
    }
    ok("b", "vc", "init");
    ok("a", "vc", "remote", "add", "origin", "b");
    ok("a", "vc", "push");
    assertThat(csv("c", "vc", "clone", "b").get(1)).endsWith(",34,1,0");

    Map<String, Map<String, String>> before = null;
    for (int at = 0; at < files.size(); at++) {
      Map<String, Map<String, String>> expected = rows(Files.readString(files.get(at)));
      ok("c", "vc", "checkout", tag(files.get(at)));
      assertThat(rows(ok("c", "query", "sp500", "--format", "csv").out()))
          .as(tag(files.get(at)))
          .isEqualTo(expected);
      if (before != null) {
        assertThat(
                ok(
                        "c",
                        "vc",
                        "diff",
                        tag(files.get(at - 1)),
                        tag(files.get(at)),
                        "--format",
                        "jsonl")
                    .lines())
            .map(VersionedTest::change)
            .isEqualTo(changes(before, expected));
      }
      before = expected;
    }
  }

  private static String tag(Path file) {
    return file.getFileName().toString().replace(".csv", "");
  }

  /** By symbol, the cells that are not empty. */
  private static Map<String, Map<String, String>> rows(String csv) throws IOException {
    Map<String, Map<String, String>> rows = new TreeMap<>();
    try (CsvReader<CsvRecord> reader =
        CsvReader.builder().missingFieldStrategy(FieldMismatchStrategy.IGNORE).ofCsvRecord(csv)) {
      List<CsvRecord> lines = reader.stream().toList();
      for (CsvRecord line : lines.subList(1, lines.size())) {
        Map<String, String> cells = new HashMap<>();
        IntStream.range(0, line.getFieldCount())
            .filter(at -> !line.getField(at).isEmpty())
            .forEach(at -> cells.put(lines.get(0).getField(at), line.getField(at)));
        rows.put(cells.get("Symbol"), cells);
      }
    }
    return rows;
  }

  private static List<String> changes(
      Map<String, Map<String, String>> before, Map<String, Map<String, String>> after) {
    return Stream.concat(before.keySet().stream(), after.keySet().stream())
        .distinct()
        .sorted()
        .filter(symbol -> !Objects.equals(before.get(symbol), after.get(symbol)))
        .map(
            symbol ->
                (!before.containsKey(symbol)
                        ? "insert"
                        : after.containsKey(symbol) ? "update" : "delete")
                    + " {Symbol="
                    + symbol
                    + "}")
        .toList();
  }

  private static String change(String line) {
    Map<?, ?> change = (Map<?, ?>) Json.parse(line).value();
    return change.get("kind") + " " + change.get("key");
  }

  private String password(String store) {
    try {
      return Files.readString(shell.path(store).resolve("postgres/password")).strip();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }

  private Shell.Result call(String store, String... arguments) {
    held.computeIfAbsent(
        store,
        name ->
            Granary.open(
                ConfigFactory.parseMap(
                    Map.of(
                        "granary.backend",
                        "versioned",
                        "granary.data-dir",
                        shell.path(name).toString()))));
    return shell.bare(
        Stream.concat(Stream.of("--data", store), Stream.of(arguments)).toArray(String[]::new));
  }

  private Shell.Result ok(String store, String... arguments) {
    Shell.Result result = call(store, arguments);
    assertThat(result.status()).as("%s: %s", List.of(arguments), result.err()).isZero();
    return result;
  }

  private List<String> csv(String store, String... arguments) {
    return ok(
            store,
            Stream.concat(Stream.of("--format", "csv"), Stream.of(arguments))
                .toArray(String[]::new))
        .lines();
  }
}
