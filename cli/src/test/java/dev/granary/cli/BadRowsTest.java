package dev.granary.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Storage;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Bad rows are all reported in one run, and are either collected or keep everything out. */
class BadRowsTest {
  private static final String MIXED = "id,n\n2,20\n3,many\n2,21\n,22\n4,23,x\n1,24\n5,007\n6,26\n";

  private Shell shell;

  @BeforeEach
  void start(@TempDir Path directory) {
    shell = new Shell(directory);
    shell.write("t.csv", "id,n\n1,10\n");
    shell.ok("import", "t.csv");
  }

  @Test
  void oneRunReportsFaultsOfEveryKindAndFile() {
    shell.write("in/t.csv", MIXED);
    shell.write("in/u.csv", "a\n1\n2,3\n");
    assertThat(shell.fails(1, "import", "in").lines())
        .satisfiesExactly(
            line -> assertThat(line).isEqualTo("granary: Found 6 faults:"),
            line -> assertThat(line).contains("line 3, column \"n\"", "--mode sync"),
            line -> assertThat(line).contains("line 4", "repeats the value \"2\" of line 2"),
            line -> assertThat(line).contains("line 5", "has no value"),
            line -> assertThat(line).contains("line 6, column 3"),
            line -> assertThat(line).contains("line 8", "\"007\"", "--type"),
            line -> assertThat(line).contains("u.csv, line 3"),
            line -> assertThat(line).contains("--skip-bad-rows"));
  }

  @Test
  void everyKeyThatIsTakenOrRepeatedIsReported() {
    shell.write("t.csv", "id,n\n2,5\n3,5\n4,\n5,5\n");
    assertThat(shell.fails(1, "import", "t.csv", "--table=u", "--key=n"))
        .contains("line 3", "line 4: Column \"n\" has no value", "line 5");
    shell.ok("import", "t.csv");
    assertThat(shell.fails(1, "import", "t.csv"))
        .contains("4 faults", "line 5: Table \"t\" already");
  }

  @Test
  void rejectsAreCollectedAndTheRestIsLoaded() {
    shell.write("t.csv", MIXED);
    assertThat(shell.ok("import", "t.csv", "--skip-bad-rows", "bad.csv").err())
        .contains("Skipped 6 bad rows", "Imported 2 rows");
    assertThat(shell.csv("query", "t")).containsExactly("id,n", "1,10", "2,20", "6,26");
    assertThat(shell.path("bad.csv"))
        .content()
        .startsWith("_place,_fault,id,n\n")
        .containsSubsequence("line 3", ",3,many\n", ",2,21\n", ",,22\n", ",4,23,x\n", ",1,24\n")
        .hasLineCount(7);

    shell.write("t.jsonl", "{\"id\":7}\n{\"id\":\n");
    shell.ok("import", "t.jsonl", "--skip-bad-rows", "bad.csv");
    assertThat(shell.path("bad.csv")).content().hasLineCount(2).endsWith("\"{\"\"id\"\":\"\n");
  }

  @Test
  void whatOnlyTheStoreRefusesIsCollectedToo() {
    try (Storage storage = shell.open()) {
      Table table =
          Table.of("u")
              .column("id", ColumnType.LONG)
              .column("code", ColumnType.TEXT)
              .column("t", ColumnType.LONG);
      storage
          .metadata()
          .create(table.key("id").required("code").unique("code").references("t", "t"));
    }
    shell.write("u.csv", "id,code,t\n1,,1\n2,a,1\n3,a,1\n4,b,9\n5,c,9\n6,d,\n");
    assertThat(shell.ok("import", "u.csv", "--skip-bad-rows=bad.csv").err()).contains("4 bad rows");
    assertThat(shell.csv("query", "u")).containsExactly("id,code,t", "2,a,1", "6,d,");
  }

  @Test
  void skippingLosesNeitherAFileNorAWholeTable() {
    shell.write("notes.txt", "mine");
    assertThat(shell.fails(1, "import", "t.csv", "--skip-bad-rows=notes.txt")).contains("exists");
    assertThat(shell.path("notes.txt")).hasContent("mine");
    shell.write("t.csv", "id,n\n1,2,3\n");
    assertThat(shell.fails(1, "import", "t.csv", "--mode=sync", "--skip-bad-rows=bad.csv"))
        .contains("line 2", "would empty its table");
    assertThat(shell.path("bad.csv")).doesNotExist();
  }

  @Test
  void aFileWithoutAHeaderFillsATableByPosition() {
    shell.write("t.csv", "70,NA\n");
    shell.ok("import", "t.csv", "--header-line=0", "--null=NA");
    assertThat(shell.rows("t")).contains(Row.of("id", 70, "n", null));
  }

  @Test
  void aSyncSaysThatTheRowsItSkippedAreGone() {
    shell.write("t.csv", "id,n\n1,2,3\n2,2\n");
    assertThat(shell.ok("import", "t.csv", "--mode=sync", "--skip-bad-rows=bad.csv").err())
        .contains("no earlier version");
  }

  @Test
  void aDryRunShowsThePlanAndTheFaultsAndWritesNothing() {
    Object before = shell.contents();
    shell.write("t.csv", "id,n,day\n1,1.5,31/01/2024\n1,2,\n");
    assertThat(shell.fails(1, "import", "t.csv", "--mode=sync", "--dry-run")).contains("line 3");
    assertThat(shell.csv("import", "t.csv", "--mode=sync", "--dry-run", "--skip-bad-rows=bad.csv"))
        .containsExactly(
            "table,rows,action,column,type,key,change",
            "t,1,sync,id,long,true,",
            "t,1,sync,n,decimal,false,from long",
            "t,1,sync,day,date,false,add");
    assertThat(shell.contents()).isEqualTo(before);
    assertThat(shell.path("bad.csv")).doesNotExist();
    assertThat(shell.bare("--data=new", "import", "t.csv", "--dry-run").out()).contains("_id");
    assertThat(shell.path("new")).doesNotExist();
  }
}
