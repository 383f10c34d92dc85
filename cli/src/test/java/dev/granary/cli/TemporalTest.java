package dev.granary.cli;

import static org.assertj.core.api.Assertions.assertThat;

import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 5, unit = TimeUnit.MINUTES)
class TemporalTest {
  private static final Path GRAPHS = Shell.checkout().resolve("examples/graphs");
  private static final String SCHEMA = "--schema=" + GRAPHS.resolve("farms.conf");

  private Shell shell;
  private Storage running;

  @BeforeEach
  void configure(@TempDir Path directory) {
    shell = new Shell(directory);
    running = Granary.open(shell.useServer("temporal", Map.of()));
  }

  @AfterEach
  void close() {
    running.close();
  }

  @ParameterizedTest(name = "shuffled: {0}")
  @ValueSource(booleans = {false, true})
  void eachRevisionOfTheIndexListIsWhatIsReadAtItsDate(boolean shuffled) throws IOException {
    List<Path> files;
    try (Stream<Path> all = Files.list(Shell.publicData("sp500"))) {
      files =
          new ArrayList<>(
              all.filter(
                      file ->
                          date(file).matches("\\d.*") && date(file).compareTo("2014-05-01") >= 0)
                  .sorted()
                  .toList());
    }
    Path last = files.get(files.size() - 1);
    if (shuffled) {
      Collections.shuffle(files, new Random(1));
      files.subList(12, files.size()).clear();
      files.add(0, last);
    }
    files.forEach(this::sync);

    assertThat(files).hasSizeGreaterThan(10);
    for (Path file : files) {
      assertThat(
              records(
                  shell.ok("query", "companies", "--as-of", date(file), "--format", "csv").out()))
          .as(date(file))
          .isEqualTo(records(Files.readString(file)));
    }
    assertThat(records(shell.ok("query", "companies", "--format", "csv").out()))
        .isEqualTo(records(Files.readString(last)));
    String[] written = {
      "sql",
      "SELECT (SELECT count(*) FROM _granary.transactions), (SELECT count(*) FROM"
          + " _granary.sightings), max(xmin::text::bigint) FROM companies"
    };
    List<String> before = shell.csv(written);
    sync(last);
    assertThat(shell.csv(written)).isEqualTo(before);
  }

  @Test
  void theExampleGraphsAreIngestedReadAndErased() {
    assertThat(ingest("2025-03")).isEqualTo("2,8,0,0,0,0");
    assertThat(ingest("2025-09")).isEqualTo("2,0,3,1,4,0");
    assertThat(ingest("2025-09")).isEqualTo("2,0,0,0,6,0");

    assertThat(shell.ok("temporal", "graph", "F-1", SCHEMA, "--as-of", "2025-04-01").out())
        .contains("Brook", "fields[0].sowings[0].variety.grain");
    assertThat(shell.csv("temporal", "changes", "field", "--from", "2025-04-01"))
        .contains("field,\"{\"\"id\"\":1}\",update,hectares,12.5,16.5");
    assertThat(shell.ok("temporal", "history", "sowing", "1").lines())
        .anyMatch(line -> line.matches("█+·+ +2024-10-02 +2025-07-29 .*status=growing.*"))
        .anyMatch(
            line -> line.matches("·+█+▶ +2025-07-29 +harvested=2025-07-29, status=harvested .*"));
    assertThat(shell.ok("temporal", "graph", "F-1", SCHEMA, "--erase").err()).contains("Erased");
    assertThat(shell.refused(1, "temporal", "graph", "F-1", SCHEMA, "--as-of", "2025-04-01"))
        .contains("no \"farm\"");
  }

  @Test
  void badGraphsFailTheFileOrAreReported() {
    shell.write(
        "bad.json",
        "[{\"number\": \"A\"}, {\"number\": \"B\\u001b\", \"fields\": [{\"name\": \"x\","
            + " \"hectares\": \"many\"}]}]");
    assertThat(shell.refused(1, "temporal", "ingest", "bad.json", SCHEMA))
        .contains("Graph 2", "hectares")
        .doesNotContain("\u001b");
    assertThat(running.store().tables()).isEmpty();

    assertThat(shell.ok("temporal", "ingest", "bad.json", SCHEMA, "--tolerate", "1").err())
        .contains("Skipped graph 2");
    assertThat(running.store().count("farm")).isEqualTo(1);
    shell.write(
        "odd.jsonl",
        """
        {"number": "N", "name": "a\\u0000"}
        {"number": "H", "fields": [{"name": "x", "hectares": 1e400000}]}
        {"number": 1e400000}
        """);
    assertThat(shell.ok("temporal", "ingest", "odd.jsonl", SCHEMA, "--tolerate", "3").err())
        .contains("graph 1, farm \"N\"", "NUL", "graph 2, farm \"H\"", "digits", "graph 3");
    assertThat(shell.refused(1, "temporal", "ingest", "odd.jsonl", SCHEMA, "--tolerate", "1"))
        .contains("More than 1 graph is bad");
    shell.typing("{\"number\": \"P\"}\n{\"number\"\n");
    assertThat(shell.refused(1, "temporal", "ingest", "-", SCHEMA, "--tolerate", "9"))
        .contains("standard input, line 2");
    shell.write("cut.json", "[{\"number\": \"C\"}, {\"num");
    assertThat(shell.refused(1, "temporal", "ingest", "cut.json", SCHEMA, "--tolerate", "9"))
        .contains("line 1");
    assertThat(shell.refused(1, "temporal", "ingest", "bad.json", "--schema", "none.conf"))
        .contains("none.conf");
  }

  @Test
  void aRowIsCorrectedPrunedAndErased() {
    shell.write("prices.csv", "grain,price\nRYE,170\n");
    shell.ok("import", "prices.csv", "--at", "2025-01-01", "--why", "List");
    String before = Instant.now().toString();
    for (String correction :
        List.of(
            "RYE --from 2025-03-01 --to 2025-04-01 --change price=175 --who audit",
            "RYE --from 2025-05-01 --to 2025-06-01 --delete",
            "OAT --from 2025-05-01 --put --change price=1")) {
      shell.ok(("temporal correct prices " + correction).split(" "));
    }

    assertThat(shell.csv("get", "prices", "RYE", "--as-of", "2025-03-15")).contains("RYE,175");
    assertThat(shell.csv("query", "prices", "--as-of", "2025-03-15", "--known-at", before))
        .contains("RYE,170");
    assertThat(shell.csv("query", "prices", "--as-of", "2025-05-15"))
        .containsExactly("grain,price", "OAT,1");
    assertThat(shell.csv("temporal", "history", "prices", "RYE"))
        .hasSize(5)
        .anyMatch(line -> line.contains("audit"));
    assertThat(shell.csv("temporal", "history", "prices", "RYE", "--authors"))
        .satisfies(lines -> assertThat(lines.get(0)).endsWith("ended_by,ended_why"))
        .anyMatch(line -> line.endsWith("audit,\"\""));
    assertThat(shell.ok("temporal", "history", "prices", "RYE", "--all").out())
        .contains("░", "List");
    assertThat(
            shell.refused(
                1,
                "temporal",
                "correct",
                "prices",
                "BAR",
                "--from",
                "2025-01-01",
                "--change",
                "price=1"))
        .contains("--put");
    assertThat(shell.refused(1, "import", "prices.csv", "--mode", "sync", "--at", "2999-01-01"))
        .contains("future");
    assertThat(shell.refused(2, "query", "prices", "--as-of", "yesterday")).contains("2024-03-31");
    assertThat(
            shell.refused(
                2, "import", "prices.csv", "--at", "2025-01-01", "--backend", "sqlite-split"))
        .contains("temporal");

    assertThat(shell.ok("temporal", "prune", "--before", "2025-04-01").err()).contains("Pruned");
    assertThat(shell.refused(1, "query", "prices", "--as-of", "2025-03-15")).contains("pruned");
    shell.ok("temporal", "erase", "prices", "RYE");
    shell.refused(1, "temporal", "history", "prices", "RYE");
    assertThat(shell.refused(1, "temporal", "prune", "--before", "2999-01-01")).contains("pruned");

    shell.write("people.csv", "id,name\n7,Secret\n");
    shell.ok("import", "people.csv");
    shell.ok("snapshot", "create", "kept");
    running.metadata().drop("people");
    shell.ok("temporal", "erase", "people", "7");
    assertThat(shell.csv("query", "people", "--snapshot", "kept")).containsExactly("id,name");
  }

  @Test
  void graphsMaySpellValuesAsOtherFilesDo() {
    String graph =
        """
        {"number": "%s", "fields": [{"name": "x", "hectares": "%s", "sowings": [{"sown": "%s"}]}]}
        """;
    String open = graph.formatted("A", "1.200", "01/02/2024");
    shell.write("g.jsonl", open);
    assertThat(shell.refused(1, "temporal", "ingest", "g.jsonl", SCHEMA))
        .contains("Graph 1", "\"sown\"", "--date-format");
    shell.write("g.jsonl", open + graph.formatted("B", "2,5", "13/02/2024"));
    shell.ok("temporal", "ingest", "g.jsonl", SCHEMA);
    shell.write("g.jsonl", graph.formatted("C", "7", "01/02/2024"));
    shell.ok("temporal", "ingest", "g.jsonl", SCHEMA, "--date-format=MM/dd/yyyy");

    assertThat(shell.csv("query", "field", "--columns=hectares")).endsWith("1200", "2.5", "7");
    assertThat(shell.csv("query", "sowing", "--columns=sown"))
        .endsWith("2024-02-01", "2024-02-13", "2024-01-02");
  }

  @Test
  void aWidenedColumnKeepsItsPast() {
    shell.write("prices.csv", "id,price,note\n1,170,dry\n");
    shell.ok("import", "prices.csv", "--at=2025-01-01");
    shell.write("prices.csv", "id;price;note\n1;170,50;dry\n");
    shell.ok("import", "prices.csv", "--mode=sync", "--at=2025-03-01");
    shell.write("prices.csv", "id,price,note\n1,ask,wet\n");
    shell.ok("import", "prices.csv", "--mode=sync", "--at=2025-02-01");

    assertThat(shell.csv("query", "prices")).containsExactly("id,price,note", "1,170.50,dry");
    assertThat(shell.csv("query", "prices", "--as-of=2025-01-15")).contains("1,170,dry");
    assertThat(shell.csv("query", "prices", "--columns=price,note", "--as-of=2025-02-15"))
        .contains("ask,wet");
    shell.write("prices.csv", "id,price,note\nA1,1,\n");
    assertThat(shell.refused(1, "import", "prices.csv", "--mode=sync")).contains("history");
  }

  @Test
  void datedWritesFindTablesAndColumnsThatHaveNoHistory() {
    shell.write("prices.csv", "grain,price\nRYE,170\n");
    shell.ok("sql", "CREATE TABLE prices (grain text PRIMARY KEY, price bigint)");
    assertThat(shell.refused(1, "temporal", "history", "prices", "RYE")).contains("adopted");
    shell.ok("import", "prices.csv", "--at", "2025-01-01");
    running
        .metadata()
        .create(
            Table.of("quotes")
                .column("grain", ColumnType.TEXT)
                .column(Column.of("price", ColumnType.LONG).annotate("history", Json.of(false)))
                .key("grain"));
    shell.ok("import", "prices.csv", "--table=quotes", "--mode=sync", "--at=2025-02-01");
    assertThat(shell.csv("get", "quotes", "RYE")).endsWith("RYE,170");

    shell.ok("temporal", "aggregate", "prices.csv", "--table", "totals");
    assertThat(shell.refused(1, "import", "prices.csv", "--table=totals", "--at=2025-01-01"))
        .contains("aggregate table");
    assertThat(
            shell.refused(
                1, "temporal", "correct", "totals", "RYE", "--from=2025-01-01", "--delete"))
        .contains("aggregate table");
  }

  @Test
  void aReportIsLoadedOnce() {
    shell.write("yields.csv", "county,year,tonnes\nA,2024,1\nA,2025,2\n");
    assertThat(shell.refused(1, "temporal", "aggregate", "yields.csv")).contains("--key");
    assertThat(shell.csv("temporal", "aggregate", "yields.csv", "--key", "county,year"))
        .endsWith("yields,2,0");

    shell.write("yields.csv", "county,year,tonnes\nA,2025,3\nB,2025,4\n");
    assertThat(shell.csv("temporal", "aggregate", "yields.csv")).endsWith("yields,1,1");
    assertThat(shell.csv("temporal", "aggregate", "yields.csv", "--replace"))
        .endsWith("yields,1,1");
    assertThat(shell.csv("get", "yields", "A", "2025")).endsWith("A,2025,3");
  }

  private String ingest(String month) {
    return shell
        .csv(
            "temporal",
            "ingest",
            GRAPHS.resolve(month + ".jsonl").toString(),
            SCHEMA,
            "--at",
            month + "-01")
        .get(1);
  }

  private void sync(Path file) {
    shell.ok(
        "import",
        file.toString(),
        "--table",
        "companies",
        "--key",
        "Symbol",
        "--mode",
        "sync",
        "--at",
        date(file));
  }

  private static String date(Path file) {
    return file.getFileName().toString().replace(".csv", "");
  }

  /** Each record's cells by column, in any order. A short row has empty cells. */
  private static Set<Map<String, String>> records(String csv) {
    List<CsvRecord> lines =
        CsvReader.builder()
            .missingFieldStrategy(FieldMismatchStrategy.IGNORE)
            .ofCsvRecord(csv)
            .stream()
            .toList();
    List<String> header = lines.get(0).getFields();
    return lines.stream()
        .skip(1)
        .map(
            line ->
                IntStream.range(0, header.size())
                    .boxed()
                    .collect(
                        Collectors.toMap(
                            header::get,
                            index -> index < line.getFieldCount() ? line.getField(index) : "")))
        .collect(Collectors.toSet());
  }
}
