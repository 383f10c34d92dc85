package dev.granary.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Each failure is one message that says where and why, and the store stays as it was. */
class BadInputTest {
  private Shell shell;

  @BeforeEach
  void start(@TempDir Path directory) {
    shell = new Shell(directory);
    shell.write("t.csv", "id,n\n1,10\n");
    shell.ok("import", "t.csv");
  }

  static Stream<Arguments> badFiles() {
    return Stream.of(
        arguments(
            "t.csv",
            "id,n\n2,20\n3,many\n",
            "t.csv, line 3, column \"n\": Cannot read \"many\". Expected a whole"),
        arguments("t.csv", "id,n\n2,20\n\n1,30\n", "t.csv, line 4: Table \"t\" already has a row"),
        arguments(
            "t.csv",
            "id,n\n2,20\n2,30\n",
            "line 3: Column \"id\" repeats the value \"2\" of line 2"),
        arguments("t.csv", "id,n\n,20\n", "line 2: Column \"id\" has no value"),
        arguments("t.csv", "id,m\n2,20\n", "Table \"t\" has no column \"m\""),
        arguments("t.csv", "n\n20\n", "There is no column \"id\""),
        arguments("u.csv", "a,b\n1,2\n1,2,3\n", "u.csv, line 3, column 3: The row has 3 cells"),
        arguments(
            "u.csv",
            "a,b\n1,\"open\n2,3\n",
            "line 2, column 2: The quote that starts this cell is never closed"),
        arguments("u.csv", "a,b\n1,\"x\"y\n", "line 2, column 2: Text follows the closing quote"),
        arguments("u.csv", "a, b\n1, \"open\n2, 3\n", "line 2, column 2: The quote that starts"),
        arguments("u.csv", "a, b\n1, \"x\"y\n", "line 2, column 2: Text follows the closing"),
        arguments("u.csv", "name;price, EUR\nrye;1,5\n", "separated by \",\" or by \";\""),
        arguments("u.csv", "aa,bb\n1,x\0y\n", "line 2, column \"bb\""),
        arguments("u.csv", "", "u.csv is empty"),
        arguments("u.csv", "a,b\n1,x\n2,caf\u0081\n", "u.csv, line 3, column 6: This is not UTF-8"),
        arguments("u.xlsx", "PK\3\4rest", "workbook"),
        arguments("u".repeat(64) + ".csv", "a\n1\n", "The table name"),
        arguments("u.json", "[{\"a\":1},\n{\"a\":}]", "u.json, line 2, column 6: Not valid JSON"),
        arguments("u.json", "[{\"a\":1},\n{\"a\":2}", "u.json, line 2"),
        arguments("u.json", "[{\"a\":1,\"a\":2}]", "Duplicate"),
        arguments("u.json", "[1,2]", "line 1, column 2: Expected an object"),
        arguments("u.json", "[]", "has no columns"),
        arguments("u.json", "{\"a\":" + "[".repeat(5_000), "nests deeper"),
        arguments("u.jsonl", "{\"id\":1}\n{\"id\":2,\"a\":1e999999}\n", "line 2, column \"a\""),
        arguments("u.sqlite", "not a database", "is not a SQLite database"),
        arguments(
            "u.sqlite",
            "SQLite format 3\0" + "x".repeat(2_000),
            "Cannot read the SQLite database"));
  }

  @ParameterizedTest(name = "{2}")
  @MethodSource("badFiles")
  void aBadFileIsRefused(String name, String content, String message) {
    shell.write(name, content.getBytes(ISO_8859_1));
    assertThat(shell.fails(1, "import", name)).contains(message);
  }

  static Stream<Arguments> badCalls() {
    return Stream.of(
        arguments(1, "import missing.csv", "There is no file or folder"),
        arguments(1, "import t.csv --table u --key nope", "has no column \"nope\""),
        arguments(1, "import t.csv --key n", "The key of table \"t\" is \"id\""),
        arguments(1, "import t.csv --type n=text", "is long, not text"),
        arguments(1, "import t.csv --table u --skip-bad-rows t.csv", "apart from what is imported"),
        arguments(2, "import t.csv --type n=number", "knows no type \"number\""),
        arguments(2, "import t.csv --type long", "COLUMN=TYPE"),
        arguments(2, "import t.csv --encoding klingon", "--encoding takes"),
        arguments(2, "import t.csv --separator ab", "--separator takes"),
        arguments(2, "import t.csv --header-line=-1", "--header-line takes"),
        arguments(2, "query t --spreadsheet --format json", "prints CSV"),
        arguments(1, "query tt", "There is no table \"tt\". Valid names: \"t\""),
        arguments(1, "query t --where m=1", "has no column \"m\""),
        arguments(1, "query t --where n=x", "Column \"n\": Cannot read \"x\""),
        arguments(1, "query t --columns m", "has no column \"m\""),
        arguments(1, "query t --snapshot never", "\"never\""),
        arguments(1, "get t 2", "no row with the key \"2\""),
        arguments(1, "get t 1 2", "Give 1 value, not 2"),
        arguments(1, "delete t 2", "no row with the key \"2\""),
        arguments(1, "put t {", "Not valid JSON"),
        arguments(1, "put t {\"id\":2}{\"id\":3}", "Give one JSON object"),
        arguments(1, "put t {\"id\":2,\"n\":1.5}", "Column \"n\""),
        arguments(1, "put t {\"n\":1}", "\"id\" of table \"t\" is required"),
        arguments(1, "sql nonsense", "nonsense"),
        arguments(1, "sql --file none.sql", "There is no file"),
        arguments(1, "tables --set data-dri=x", "Unknown setting \"granary.data-dri\""),
        arguments(1, "tables --backend nope", "\"sqlite-split\""),
        arguments(1, "tables --config none.conf", "does not exist"),
        arguments(1, "split status --store nope", "There is no store \"nope\""),
        arguments(2, "tabels sql", "Unknown command \"tabels\". The nearest are: \"tables\""),
        arguments(2, "query", "TABLE"),
        arguments(2, "query t --wher n=1", "Unknown option \"--wher\""),
        arguments(2, "query t --where n", "is no condition"),
        arguments(2, "query t --limit 0", "--limit"),
        arguments(2, "tables --format xml", "is none of table, csv, json, jsonl"),
        arguments(2, "tables --set nothing", "KEY=VALUE"),
        arguments(2, "snapshot", "Name a command: "),
        arguments(2, "sql", "either the statements or --file"),
        arguments(2, "split status --backend other", "Leave out --backend"));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("badCalls")
  void aBadCallIsRefused(int status, String call, String message) {
    assertThat(shell.fails(status, call.split(" "))).contains(message);
  }

  @Test
  void aFolderIsAllOrNothing() {
    shell.write("in/a.csv", "id\n1\n");
    shell.write("in/t.csv", "id,n,added\n5,50,x\n5,bad,y\n");
    assertThat(shell.fails(1, "import", "in", "--mode", "sync")).contains("t.csv, line 3");
  }

  @Test
  void twoFilesForOneTableAreRefused() {
    shell.write("in/a.csv", "id\n1\n");
    shell.write("in/A.json", "[{\"id\":2}]");
    assertThat(shell.fails(1, "import", "in")).contains("A.json", "a.csv");
  }

  @Test
  void upsertNeedsTheGeneratedKeyInTheFile() {
    shell.write("u.csv", "a\nx\nx\n");
    shell.ok("import", "u.csv");
    assertThat(shell.fails(1, "import", "u.csv", "--mode", "upsert")).contains("\"_id\"");
  }

  @Test
  void verboseAddsTheStackTrace() {
    assertThat(shell.run("get", "t", "2", "--verbose").err()).contains("    at dev.granary.cli");
  }

  @Test
  void aFirstImportThatFailsMakesNoStore() {
    assertThat(shell.bare("--data", "new", "import", "t.csv", "--key", "nope").status()).isOne();
    assertThat(shell.path("new")).doesNotExist();
  }

  @Test
  void aReleaseIsNoPlaceForAStore() {
    shell.ok("split", "build", "release", "--from", "t.csv");
    assertThat(shell.bare("--data", "release", "import", "t.csv").err()).contains("sealed release");
    assertThat(shell.path("release/granary.format")).doesNotExist();
  }
}
