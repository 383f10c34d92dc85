package dev.granary.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Storage;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CommandsTest {
  private Shell shell;

  @BeforeEach
  void start(@TempDir Path directory) {
    shell = new Shell(directory);
    shell.write("t.csv", "id,name,price,a=b\n1,rye,1.50,x\n2,oats,10,\n3,,2.25,y\n");
    shell.ok("import", "t.csv");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "name=rye|1",
        "name != rye|2 3",
        "price=1.5|1",
        "price<10|1 3",
        "price<=1.5|1",
        "price>2.25|2",
        "price>=2.25|2 3",
        "name is null|3",
        "name IS NOT NULL|1 2",
        "name^=r|1",
        "name$=s|2",
        "name*=at|2",
        "a=b=y|3"
      })
  void whereFilters(String condition, String ids) {
    assertThat(String.join(" ", shell.csv("query", "t", "--where", condition, "--columns", "id")))
        .isEqualTo("id " + ids);
  }

  @ParameterizedTest
  @ValueSource(strings = {"price:desc", "price desc", "-price", "price:desc,id"})
  void orderDescends(String order) {
    assertThat(
            shell.csv("query", "t", "--order-by", order, "--limit", "2", "--columns", "price,id"))
        .containsExactly("price,id", "10,2", "2.25,3");
  }

  @Test
  void countTakesAllConditions() {
    assertThat(shell.ok("query", "t", "--count", "--where", "id>1", "--where", "id<3").out())
        .isEqualTo("1\n");
    assertThat(shell.ok("query", "t", "--count", "--format", "jsonl").out())
        .isEqualTo("{\"count\":3}\n");
  }

  @Test
  void aQueryFollowsPathsIgnoresCaseAndGroups() {
    shell.database(
        "more.db",
        """
        CREATE TABLE farm (id INTEGER PRIMARY KEY, name TEXT);
        CREATE TABLE load (id INTEGER PRIMARY KEY, farm INTEGER REFERENCES farm, tonnes INTEGER);
        INSERT INTO farm VALUES (1, 'Mill'), (2, 'école');
        INSERT INTO load VALUES (1, 1, 5), (2, 2, 7), (3, 1, 2), (4, NULL, 1);
        """);
    shell.ok("import", "more.db");
    assertThat(ask("query load --where farm.name^=ÉC --ignore-case --columns id,farm.name"))
        .isEqualTo("id,farm.name 2,école");
    assertThat(ask("query load --order-by farm.name:desc --offset 1 --limit 2 --columns id"))
        .isEqualTo("id 1 3");
    assertThat(ask("query load --group-by farm.name --where id<4"))
        .isEqualTo("farm.name,count Mill,2 école,1");
    assertThat(ask("query load --group-by farm.name --sum tonnes --order-by sum_tonnes --limit 1"))
        .isEqualTo("farm.name,sum_tonnes ,1");
    assertThat(ask("query load --avg tonnes --min tonnes --max farm.name"))
        .isEqualTo("avg_tonnes,min_tonnes,max_farm.name 3.75,1,école");
    assertThat(shell.fails(1, "query", "load", "--where", "farm.nope=1")).contains("farm", "nope");
    assertThat(
            shell
                .ok("query", "load", "--where", "farm.name=Mill", "--explain", "--format", "json")
                .out())
        .contains("JOIN", "SCAN");
  }

  @Test
  void everyReadingCommandTakesASnapshot() {
    shell.ok("snapshot", "create", "then");
    try (Storage storage = shell.open()) {
      storage.metadata().drop("t");
    }
    assertThat(ask("get t 1 --snapshot then")).contains("rye");
    assertThat(ask("describe t --snapshot then")).contains("price");
    assertThat(shell.csv("tables", "--snapshot", "then").get(1)).startsWith("t,");
    assertThat(shell.fails(1, "tables", "--snapshot", "never")).contains("never");
  }

  private String ask(String command) {
    return String.join(" ", shell.csv(command.split(" ")));
  }

  @Test
  void explainGivesTheRoute() {
    assertThat(shell.csv("query", "t", "--explain").get(1)).startsWith("mutable,");
  }

  @Test
  void rowsArePutReadAndDeleted() {
    assertThat(shell.csv("put", "t", "{\"id\":-4,\"price\":0.10}")).containsExactly("id", "-4");
    assertThat(shell.ok("get", "t", "-4", "--format", "json").out())
        .isEqualTo("[\n{\"id\":-4,\"name\":null,\"price\":\"0.10\",\"a=b\":null}\n]\n");
    shell.ok("delete", "t", "-4");
    assertThat(shell.rows("t")).hasSize(3);
  }

  @Test
  void tablesAndBackendsAreListed() {
    assertThat(shell.csv("tables"))
        .containsExactly("table,rows,columns,key,labels", "t,3,4,id,mutable");
    assertThat(shell.csv("backends")).anyMatch(line -> line.startsWith("sqlite-split,true,"));
  }

  @Test
  void describeHasAFormForEachFormat() {
    shell.database(
        "in.db",
        "CREATE TABLE sale (id INTEGER PRIMARY KEY, t_id INT NOT NULL UNIQUE REFERENCES t)");
    shell.ok("import", "in.db");
    assertThat(shell.ok("describe").lines())
        .contains("Table sale [mutable]", "Key: id", "Unique: t_id", "Reference: t_id -> t (id)");
    assertThat(shell.csv("describe", "sale"))
        .endsWith("sale,mutable,t_id,long,\"required, unique\",t (id),\"\"");
    assertThat(shell.ok("describe", "sale", "--format", "json").out())
        .contains("\"key\":[\"id\"]", "\"target\":\"t\"");
    assertThat(shell.ok("describe", "--diagram").lines())
        .startsWith("erDiagram")
        .contains(
            "    long t_id FK, UK", "    text a_b \"a=b\"", "  \"t\" ||--o| \"sale\" : \"t_id\"");
  }

  @Test
  void snapshotsAreComparedRestoredAndDropped() {
    List<Object> original = shell.contents();
    shell.ok("snapshot", "create", "a");
    shell.ok("sql", "DELETE FROM t WHERE id = 1; UPDATE t SET name = 'spelt' WHERE id = 3");
    shell.ok("snapshot", "create", "b");
    shell.ok("put", "t", "{\"id\":4}");
    assertThat(shell.csv("snapshot", "list"))
        .extracting(line -> line.substring(0, 2))
        .containsExactly("na", "a,", "b,");
    assertThat(shell.csv("snapshot", "diff", "a", "--stat"))
        .containsExactly("table,inserts,updates,deletes", "t,1,1,1");
    assertThat(shell.ok("snapshot", "diff", "a", "b", "--format", "jsonl").lines())
        .hasSize(2)
        .startsWith(
            "{\"table\":\"t\",\"kind\":\"delete\",\"key\":{\"id\":1},\"before\":{\"id\":1,\"name\":\"rye\",\"price\":\"1.50\",\"a=b\":\"x\"},\"after\":null}");
    assertThat(shell.ok("snapshot", "diff", "a").out()).contains("{\"name\":\"spelt\"}");
    assertThat(shell.ok("query", "t", "--snapshot", "b", "--count").out()).isEqualTo("2\n");
    shell.ok("snapshot", "restore", "a");
    assertThat(shell.contents()).isEqualTo(original);
    shell.ok("snapshot", "drop", "a");
    assertThat(shell.csv("snapshot", "list")).hasSize(2);
  }

  @Test
  void sqlRunsAFileAsOneTransaction() {
    shell.write("run.sql", "\ufeffDELETE FROM t WHERE id > 1;\r\nSELECT name, price FROM t;");
    Shell.Result result = shell.ok("sql", "--file", "run.sql", "--format", "csv");
    assertThat(result.lines()).containsExactly("name,price", "rye,1.50");
    assertThat(result.err()).isEqualTo("Changed 2 rows.\n");
    assertThat(shell.fails(1, "sql", "DELETE FROM t; SELECT * FROM missing")).contains("missing");
  }

  @ParameterizedTest
  @ValueSource(strings = {"--help", "help", "query --help", "split build -h", "help snapshot"})
  void helpGoesToStandardOutput(String call) {
    assertThat(shell.bare(call.split(" ")).out()).startsWith("Usage: granary").contains("--format");
  }

  @Test
  void linkAddsAReferenceThatIsThenEnforcedAndDropsIt() {
    shell.write("more/kinds.csv", "code,name\nR,rye\n");
    shell.write("more/loads.csv", "id,kind,other\n1,R,X\n");
    shell.ok("import", "more");

    assertThat(shell.fails(1, "link", "loads", "other", "kinds")).contains("other");
    shell.ok("link", "loads", "kind", "kinds");
    assertThat(shell.fails(1, "delete", "kinds", "R")).contains("loads");
    shell.fails(2, "link", "loads", "kind");
    shell.ok("link", "loads", "kind", "--drop");
    assertThat(shell.describe("loads").references()).isEmpty();
  }
}
