package dev.granary.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SqliteImportTest {
  private Shell shell;

  @BeforeEach
  void start(@TempDir Path directory) {
    shell = new Shell(directory);
  }

  @Test
  void declaredTypesAndRulesCarryOver() {
    shell.database(
        "in.db",
        """
        CREATE TABLE item (id INTEGER PRIMARY KEY, code VARCHAR(9) NOT NULL UNIQUE,
          price NUMERIC(10,2), sold DATETIME, made DATE, fresh BOOLEAN, weight REAL, raw BLOB);
        CREATE INDEX by_day ON item (made, sold);
        INSERT INTO item VALUES (1, '007', 1.9, '2024-03-31 14:30:00', '2024-03-01', 1, 0.1, x'00ff'),
          (2, 'b', 2, NULL, NULL, 0, 2e23, x'');
        """);
    shell.ok("import", "in.db");
    Table item = shell.describe("item");
    assertThat(item.columns())
        .extracting(column -> column.type().toString())
        .containsExactly(
            "long", "text", "decimal", "timestamp", "date", "boolean", "double", "bytes");
    assertThat(item.indexes()).containsExactly(Index.uniqueOn("code"), Index.on("made", "sold"));
    assertThat(item.column("code").isRequired()).isTrue();
    assertThat(item.column("id").isGenerated()).isTrue();
    assertThat(shell.csv("query", "item"))
        .endsWith(
            "1,007,1.90,2024-03-31T14:30:00Z,2024-03-01,true,0.1,AP8=",
            "2,b,2.00,,,false,2.0E23,\"\"");
  }

  @Test
  void aValueThatBreaksItsDeclaredTypeIsKept() {
    shell.database(
        "in.db",
        """
        CREATE TABLE t (id INTEGER PRIMARY KEY, n INTEGER, half INTEGER, at DATETIME,
          price NUMERIC(10,2), flag BOOLEAN, broken TEXT, loose);
        INSERT INTO t VALUES (1, 5, 1, 1700000000, 0.125, 2, CAST(x'ff' AS TEXT), 7),
          (2, 'n/a', 1.5, 1700000001, 3, 0, 'a', 8);
        """);
    assertThat(shell.ok("import", "in.db").err()).contains("Column \"n\" is imported as text");
    assertThat(shell.ok("query", "t", "--format", "jsonl").lines())
        .containsExactly(
            "{\"id\":1,\"n\":\"5\",\"half\":1.0,\"at\":1700000000,\"price\":\"0.125\",\"flag\":2,\"broken\":\"/w==\",\"loose\":7}",
            "{\"id\":2,\"n\":\"n/a\",\"half\":1.5,\"at\":1700000001,\"price\":\"3.00\",\"flag\":0,\"broken\":\"YQ==\",\"loose\":8}");
  }

  @Test
  void referencesMayFormACycleAndBeSpelledLoosely() {
    shell.database(
        "in.db",
        """
        CREATE TABLE a (id INTEGER PRIMARY KEY, b_id REFERENCES B);
        CREATE TABLE b (id INTEGER PRIMARY KEY, a_id TEXT REFERENCES a (ID));
        CREATE TABLE pair (x INT, y INT, PRIMARY KEY (x, y));
        CREATE TABLE uses (id INT PRIMARY KEY, p INT, q INT, FOREIGN KEY (q, p) REFERENCES pair (y, x));
        INSERT INTO a VALUES (1, 2);
        INSERT INTO b VALUES (2, '1');
        """);
    shell.ok("import", "in.db");
    assertThat(shell.describe("a").references())
        .containsExactly(Reference.of(List.of("b_id"), "b", List.of("id")));
    assertThat(shell.describe("uses").references())
        .containsExactly(Reference.of(List.of("p", "q"), "pair", List.of("x", "y")));
    assertThat(shell.fails(1, "delete", "a", "1")).contains("refer");
  }

  @Test
  void aDanglingReferenceIsRefusedUnlessReferencesAreLeftOut() {
    shell.database(
        "in.db",
        """
        CREATE TABLE parent (id INTEGER PRIMARY KEY);
        CREATE TABLE child (id INTEGER PRIMARY KEY, parent INT REFERENCES parent);
        INSERT INTO child VALUES (1, NULL), (2, 99);
        """);
    assertThat(shell.fails(1, "import", "in.db"))
        .contains("table \"child\", row 2", "\"99\"", "--no-references");
    shell.ok("import", "in.db", "--no-references");
    assertThat(shell.rows("child")).hasSize(2);
  }

  @Test
  void aKeyThatWasHandedOutIsNotGeneratedAgain() {
    shell.database(
        "in.db",
        """
        CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT, n TEXT);
        INSERT INTO t (n) VALUES ('a'), ('b'), ('c');
        DELETE FROM t WHERE id = 3;
        """);
    shell.ok("import", "in.db");
    shell.ok("put", "t", "{\"n\":\"d\"}");
    assertThat(shell.csv("query", "t")).endsWith("2,b", "4,d");
  }

  @ParameterizedTest
  @ValueSource(strings = {"--mutable", "--mixed"})
  void aReleaseKeepsAKeyCounter(String placement) {
    shell.database(
        "in.db",
        """
        CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT, n TEXT);
        INSERT INTO t (n) VALUES ('a'), ('b'), ('c');
        DELETE FROM t WHERE id = 3;
        """);
    shell.ok("split", "build", "release", "--from", "in.db", placement, "t");
    shell.ok("split", "deploy", "release");
    assertThat(Long.parseLong(shell.csv("put", "t", "{}").get(1))).isGreaterThan(3);
    shell.ok("split", "reset");
    assertThat(Long.parseLong(shell.csv("put", "t", "{}").get(1))).isGreaterThan(3);
  }

  @Test
  void onlyAReferenceThatNeedsACollationIsLeftOut() {
    shell.database(
        "in.db",
        """
        CREATE TABLE person (name TEXT COLLATE NOCASE PRIMARY KEY);
        CREATE TABLE pair (a TEXT COLLATE RTRIM, b INT, PRIMARY KEY (a, b));
        CREATE TABLE pet (id INTEGER PRIMARY KEY, owner TEXT REFERENCES person,
          vet TEXT REFERENCES person, a TEXT, b INT, FOREIGN KEY (a, b) REFERENCES pair);
        INSERT INTO person VALUES ('Ann');
        INSERT INTO pair VALUES ('x', 1);
        INSERT INTO pet VALUES (1, 'ann', 'Ann', 'x ', 1), (2, NULL, NULL, 'y', NULL);
        """);
    assertThat(shell.ok("import", "in.db").err())
        .contains("Left out the reference from \"owner\"", "collation");
    assertThat(shell.describe("pet").references())
        .containsExactly(Reference.of(List.of("vet"), "person", List.of("name")));
    assertThat(shell.rows("pet")).hasSize(2);
  }

  @Test
  void unixTimesBecomeTimestampsOnRequest() {
    shell.database(
        "in.db",
        """
        CREATE TABLE t (id INTEGER PRIMARY KEY, made DATETIME, seen INTEGER, n INTEGER);
        INSERT INTO t VALUES (1, 0, 1704067200123, 7);
        """);
    assertThat(shell.ok("import", "in.db", "--dry-run").err()).contains("made=unix-seconds");
    shell.ok(
        "import", "in.db", "--date-format", "unix-seconds", "--date-format", "seen=unix-millis");
    assertThat(shell.csv("query", "t"))
        .endsWith("1,1970-01-01T00:00:00Z,2024-01-01T00:00:00.123Z,7");
  }

  @Test
  void aCompressedDatabaseLoadsAndAHugeRowIsRefused() throws IOException {
    shell.database("in.db", "CREATE TABLE t (a, b); INSERT INTO t VALUES (1, 'x');");
    try (OutputStream packed =
        new GZIPOutputStream(Files.newOutputStream(shell.path("in.db.gz")))) {
      Files.copy(shell.path("in.db"), packed);
    }
    shell.ok("import", "in.db.gz");
    assertThat(shell.csv("query", "t")).containsExactly("a,b", "1,x");
    shell.database("in.db", "UPDATE t SET a = zeroblob(9000000), b = zeroblob(9000000)");
    assertThat(shell.fails(1, "import", "in.db")).contains("row 1", "more than 16000000");
    shell.database("in.db", "UPDATE t SET a = zeroblob(16000001), b = 1");
    assertThat(shell.fails(1, "import", "in.db")).contains("more than 16000000 bytes");
  }

  @Test
  void aPrimaryKeyThatHoldsNullBecomesAUniqueIndex() {
    shell.database(
        "in.db", "CREATE TABLE t (k TEXT PRIMARY KEY); INSERT INTO t VALUES ('a'), (NULL);");
    shell.ok("import", "in.db");
    assertThat(shell.describe("t").indexes()).containsExactly(Index.uniqueOn("k"));
    assertThat(shell.csv("query", "t")).containsExactly("_id,k", "1,a", "2,");
  }

  @Test
  void whatIsLeftOutIsReportedAndTheSourceIsUntouched() throws IOException {
    shell.database(
        "odd #1.db",
        """
        CREATE TABLE other (id INTEGER PRIMARY KEY);
        CREATE TABLE "a ""b"" c" (id INTEGER PRIMARY KEY, n DEFAULT 1, o INT REFERENCES other);
        CREATE INDEX partial ON "a ""b"" c" (n) WHERE n > 0;
        CREATE VIEW seen AS SELECT 1;
        """);
    byte[] before = Files.readAllBytes(shell.path("odd #1.db"));
    assertThat(shell.ok("import", "odd #1.db", "--table", "a \"b\" c").err())
        .contains(
            "view \"seen\"",
            "index \"partial\"",
            "default of \"n\"",
            "reference from \"o\"",
            "1 table");
    assertThat(shell.path("odd #1.db")).hasBinaryContent(before);
  }
}
