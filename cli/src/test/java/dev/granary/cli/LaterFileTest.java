package dev.granary.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Storage;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A later file goes into the table that an earlier one made. */
class LaterFileTest {
  private Shell shell;

  @BeforeEach
  void start(@TempDir Path directory) {
    shell = new Shell(directory);
    shell.write("t.csv", "id,n,zip,day,Café\n1,10,10115,2024-01-02,true\n");
    shell.ok("import", "t.csv");
  }

  @Test
  void itIsReadAsTheTablesTypesHoweverItIsSpelled() {
    shell.typing("Export\n\nDAY;ID;N;cafe\u0301\n01.02.2024;2;1.200,00;no\n13.02.2024;3;7;1\n");
    shell.ok("import", "-", "--table", "T");
    assertThat(shell.csv("query", "t"))
        .endsWith("2,1200,,2024-02-01,false", "3,7,,2024-02-13,true");
  }

  @Test
  void aSyncWidensOnlyWhatNoLongerFits() {
    shell.write("t.csv", "id,n,zip,day,Café\n1.0,10.50,01067,2024-01-02 08:00,yes\n");
    assertThat(shell.ok("import", "t.csv", "--mode", "sync").err())
        .contains("line 2, column \"n\": Widened column \"n\" of table \"t\" from long to decimal");
    assertThat(shell.csv("query", "t"))
        .containsExactly("id,n,zip,day,Café", "1,10.50,01067,2024-01-02T08:00:00Z,true");

    shell.write("t.csv", "id,n,zip,day,Café\n1,3,4,,\n");
    shell.ok("import", "t.csv", "--mode", "sync");
    assertThat(shell.describe("t").columns())
        .extracting(column -> column.type().toString())
        .containsExactly("long", "decimal", "text", "timestamp", "boolean");
    shell.ok("import", "t.csv", "--mode", "sync", "--type", "zip=long");
    assertThat(shell.describe("t").column("zip").type()).isEqualTo(ColumnType.LONG);
  }

  @Test
  void whatIsOnlyAmbiguousWidensNothing() {
    shell.write("t.csv", "id,n,day\n1,\"1,200\",\n2,,01/02/2024\n");
    assertThat(shell.fails(1, "import", "t.csv", "--mode", "sync"))
        .contains(
            "line 2, column \"n\"", "--decimal-mark", "line 3, column \"day\"", "--date-format");
    shell.ok("import", "t.csv", "--mode=sync", "--decimal-mark=point", "--date-format=M/d/yyyy");
    assertThat(shell.csv("query", "t")).endsWith("1,1200,", "2,,2024-01-02");
  }

  @Test
  void aKeyIsWidenedTooUnlessOthersReferToIt() {
    shell.write("t.csv", "id,n\n1,1\nA2,2\n");
    shell.ok("import", "t.csv", "--table=u", "--type=id=long", "--key=id", "--skip-bad-rows=bad");
    shell.ok("import", "t.csv", "--mode", "sync");
    assertThat(shell.csv("get", "t", "A2")).containsExactly("id,n", "A2,2");

    shell.ok("sql", "CREATE TABLE v (id INTEGER PRIMARY KEY, u INTEGER REFERENCES u (id))");
    assertThat(shell.fails(1, "import", "t.csv", "--table=u", "--mode=sync"))
        .contains("line 3, column \"id\"", "from long to text", "Drop the reference");
  }

  @Test
  void aWidenedColumnKeepsItsRules() {
    Column code = Column.of("code", ColumnType.LONG).required().describedAs("On the sack");
    try (Storage storage = shell.open()) {
      storage
          .metadata()
          .create(
              Table.of("u").column("id", ColumnType.LONG).column(code).key("id").unique("code"));
    }
    shell.write("u.csv", "id,code\n1,1\n2,2\n");
    shell.ok("import", "u.csv");
    shell.write("u.csv", "id,code\n1,x\n2,x\n");
    assertThat(shell.fails(1, "import", "u.csv", "--mode=sync")).contains("\"code\"");
    shell.write("u.csv", "id,code\n1,x\n2,y\n");
    shell.ok("import", "u.csv", "--mode=sync");
    assertThat(shell.describe("u").indexes()).containsExactly(Index.uniqueOn("code"));
    assertThat(shell.describe("u").column("code"))
        .isEqualTo(Column.of("code", ColumnType.TEXT).required().describedAs("On the sack"));
  }
}
