package dev.granary.rpc;

import static dev.granary.rpc.Rig.each;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.granary.error.BadInputException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Base64;
import org.junit.jupiter.api.Test;

class ImportTest extends RigTest {
  @Test
  void aFileBecomesANewTableThatIsThenVerified() {
    String file =
        Base64.getEncoder()
            .encodeToString(
                "\ufeffzip;city;size\r\n0150;Tromsø;1.5\r\n0150;Oslo\r\n"
                    .getBytes(StandardCharsets.UTF_16LE));

    JsonNode done =
        rig.call(
            "tables.import",
            "[1, 'public', 'place', {'name': '../places.csv', 'base64': '%s'}]",
            file);

    assertThat(done.get("rows").asInt()).isEqualTo(2);
    assertThat(done.get("notes"))
        .isNotEmpty()
        .allMatch(note -> note.asText().startsWith("../places.csv"));
    assertThat(done.at("/table/import_verified").toString()).isEqualTo("false");
    assertThat(each(done.at("/table/data_files"), "name")).containsExactly("../places.csv");
    assertThat(rig.sql("SELECT place::text FROM place ORDER BY _id"))
        .containsExactly("(1,0150,Tromsø,1.5)", "(2,0150,Oslo,)");
    assertThat(
            rig.call("tables.import.verify", "[1, 'place']")
                .at("/table/import_verified")
                .asBoolean())
        .isTrue();
  }

  @Test
  void aTargetGetsTheFilesMeaningAndNoGuess() {
    rig.sql(
        "CREATE TABLE sale (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, day date, price"
            + " numeric, code text)");
    String call =
        "{'database': 1, 'schema': 'public', 'name': 'draft', 'target': 'sale', %s"
            + " 'file': {'name': 's.csv', 'text': 'id;day;price;code\\n%s'}}";
    rig.refuses(BadInputException.class, "tables.import", call, "", "1;01/02/2024;1,5;1,5")
        .hasMessageContaining("s.csv, line 2, column \"day\"")
        .hasMessageContaining("`date_format`");

    rig.call("tables.import", call, "'date_format': ['dd/MM/yyyy'],", "1;01/02/2024;1,5;1,5");
    rig.call("records.add", "[1, 'draft', [{'id': '2', 'day': '03/04/2024'}]]");
    rig.refuses(BadInputException.class, "tables.import.verify", "[1, 'draft']")
        .hasMessageContaining("do not start with their year");
    rig.sql("DELETE FROM draft WHERE id = '2'");
    rig.call("tables.import.verify", "[1, 'draft']");
    assertThat(rig.sql("SELECT sale::text FROM sale"))
        .containsExactly("(1,2024-02-01,1.5,\"1,5\")");
  }

  @Test
  void aTemporaryTableIsCopiedIntoItsTargetOnceItFits() {
    createMusic();
    JsonNode temporary =
        rig.call(
                "tables.import",
                "[1, 'public', 'draft', {'name': 'more.csv', 'text': 'NAME,pay\\n"
                    + "007,\\n"
                    + "007,cheap\\n"
                    + "'}, 'artist']")
            .get("table");
    assertThat(temporary.get("is_temp").asBoolean()).isTrue();
    assertThat(temporary.get("import_target_id").asLong()).isEqualTo(rig.oid("artist"));

    rig.refuses(BadInputException.class, "tables.import.verify", "[1, 'draft']")
        .hasMessageContaining("no column \"pay\"");
    rig.call("columns.patch", "[1, 'draft', 'pay', {'name': 'fee'}]");
    rig.refuses(BadInputException.class, "tables.import.verify", "[1, 'draft']");
    rig.call("records.patch", "[1, 'draft', 2, {'fee': '5'}]");
    JsonNode done = rig.call("tables.import.verify", "[1, 'draft']");

    assertThat(done.get("rows").asInt()).isEqualTo(2);
    assertThat(each(done.at("/table/data_files"), "name")).containsExactly("more.csv");
    assertThat(rig.sql("SELECT concat(name, ' ', fee) FROM artist WHERE id > 3 ORDER BY id"))
        .containsExactly("007 ", "007 5.00");
    assertThat(each(rig.call("get_tables", "[1, 'public']"), "name"))
        .containsExactly("album", "artist");
  }

  @Test
  void aKeyCounterGoesOnInANewTableAndInATarget() throws IOException, SQLException {
    String file =
        sqlite(
            """
            CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT, n TEXT);
            INSERT INTO t (n) VALUES ('a'), ('b'), ('c');
            DELETE FROM t WHERE id <> 2;
            """);
    rig.sql("CREATE TABLE goal (id serial PRIMARY KEY, n text)");

    rig.call("tables.import", "[1, 'public', 't', %s]", file);
    rig.call("tables.import", "[1, 'public', 'draft', %s, 'goal']", file);
    rig.call("tables.import.verify", "[1, 'draft']");

    for (String table : new String[] {"t", "goal"}) {
      rig.call("records.add", "[1, '%s', [{'n': 'd'}]]", table);
      assertThat(rig.sql("SELECT id || n FROM " + table + " ORDER BY id"))
          .containsExactly("2b", "4d");
    }
  }

  @Test
  void escapesNullsAndTotalsHaveParametersThatMessagesName() {
    String call =
        "{'database': 1, 'schema': 'public', 'name': '%s', %s 'file': {'name': '%s', 'base64':"
            + " '%s'}}";
    String csv = base64("id,t,n\n1,\"\\\"half\\\", bent\",5\n2,NA,6\n,,11\n");
    String json = base64("{\"id\": 1, \"n\": NaN}");
    rig.refuses(BadInputException.class, "tables.import", call, "a", "", "a.csv", csv)
        .hasMessageContaining("`escape` backslash");
    rig.refuses(BadInputException.class, "tables.import", call, "a", "", "a.json", json)
        .hasMessageContaining("`null` NaN");
    String escape = "'escape': 'backslash',";
    assertThat(rig.call("tables.import", call, "a", escape, "a.csv", csv).get("notes").toString())
        .contains("`data_rows_only`");

    String all = escape + "'data_rows_only': true, 'null': ['NA', 'NaN'],";
    rig.call("tables.import", call, "b", all, "b.csv", csv);
    rig.call("tables.import", call, "c", all, "c.json", json);

    assertThat(rig.sql("SELECT t FROM b ORDER BY id")).containsExactly("\"half\", bent", null);
    assertThat(rig.sql("SELECT c::text FROM c")).containsExactly("(1,)");
  }

  @Test
  void unixTimesReachATarget() throws IOException, SQLException {
    rig.sql("CREATE TABLE goal (id int PRIMARY KEY, at timestamptz)");
    String[] files = {
      "{'name': 'a.csv', 'text': 'id,at\\n1,1704067200123'}",
      "{'name': 'a.json', 'base64': '%s'}".formatted(base64("{\"id\":2,\"at\":1704067200123}")),
      sqlite("CREATE TABLE t (id INT, at INT); INSERT INTO t VALUES (3, 1704067200123)")
    };
    for (String file : files) {
      rig.call(
          "tables.import",
          "{'database': 1, 'schema': 'public', 'name': 'draft', 'target': 'goal', 'file': %s,"
              + " 'date_format': ['at=unix-millis']}",
          file);
      rig.call("tables.import.verify", "[1, 'draft']");
    }
    assertThat(rig.sql("SELECT id FROM goal WHERE at = '2024-01-01T00:00:00.123Z'")).hasSize(3);
  }

  @Test
  void aBadFileMakesNothingAndItsMessageNamesIt() {
    rig.refuses(
            BadInputException.class,
            "tables.import",
            "[1, 'public', 't', {'name': 'bad.csv', 'text': 'a,b\\n1,2,3\\n'}]")
        .hasMessageStartingWith("bad.csv")
        .hasMessageContaining("line 2");
    rig.refuses(
        BadInputException.class,
        "tables.import",
        "[1, 'public', 't', {'name': 'a.json', 'text': '[{'}]");
    rig.refuses(
        BadInputException.class,
        "tables.import",
        "[1, 'public', 't', {'name': 'a.csv', 'path': 'a.csv'}]");
    assertThat(rig.call("get_tables", "[1, 'public']")).isEmpty();
    assertThat(
            rig.call(
                    "tables.import", "[1, 'public', 't', {'name': 'header.csv', 'text': 'a,b\\n'}]")
                .get("rows")
                .asInt())
        .isZero();
  }

  private String sqlite(String script) throws IOException, SQLException {
    Path file = rig.folder.resolve("in.db");
    try (Connection connection = DriverManager.getConnection("jdbc:sqlite:" + file);
        Statement statement = connection.createStatement()) {
      statement.executeUpdate(script);
    }
    return "{'name': 'in.db', 'base64': '%s'}"
        .formatted(Base64.getEncoder().encodeToString(Files.readAllBytes(file)));
  }

  private static String base64(String text) {
    return Base64.getEncoder().encodeToString(text.getBytes(StandardCharsets.UTF_8));
  }
}
