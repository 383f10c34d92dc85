package dev.granary.rpc;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.granary.error.BadInputException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A record that was read can be written again, though the database fills some of its columns. */
class GeneratedColumnsTest extends RigTest {
  @BeforeEach
  void createSale() {
    rig.sql(
        """
        CREATE TABLE sale (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, qty int DEFAULT 1,
          total numeric GENERATED ALWAYS AS (qty * 2) STORED,
          ticket int GENERATED ALWAYS AS IDENTITY UNIQUE);
        INSERT INTO sale (qty) VALUES (5)
        """);
  }

  @Test
  void anAddKeepsIdentitiesAndComputesAnew() {
    JsonNode read = rig.call("records.get", "[1, 'sale', 1]");
    rig.sql("DELETE FROM sale");

    assertThat(rig.call("records.add", "[1, 'sale', [%s]]", read)).containsExactly(read);
    rig.call("records.add", "[1, 'sale', [{'id': 7, 'ticket': 20, 'total': 'x'}, {'qty': 3}]]");
    rig.call("records.add", "[1, 'sale', [{'total': 9}]]");

    assertThat(rig.sql("SELECT sale::text FROM sale ORDER BY id"))
        .containsExactly("(1,5,10,1)", "(2,3,6,2)", "(7,1,2,20)", "(8,1,2,21)");
  }

  @Test
  void aPatchIgnoresThemUnlessItNamesNothingElse() {
    rig.call("records.patch", "[1, 'sale', 1, {'id': 1, 'qty': 6, 'total': '10', 'ticket': 9}]");

    assertThat(rig.sql("SELECT sale::text FROM sale")).containsExactly("(1,6,12,1)");
    rig.refuses(BadInputException.class, "records.patch", "[1, 'sale', 1, {'id': 2, 'total': 3}]")
        .hasMessageContaining("only columns that the database generates: \"id\", \"total\"");
  }

  @Test
  void anImportKeepsIdentitiesAndComputesAnew() {
    for (String text : new String[] {"id;qty;TOTAL;ticket\\n7;3;1,200;20", "total\\n9"}) {
      rig.call(
          "tables.import", "[1, 'public', 'draft', {'name': 's.csv', 'text': '%s'}, 'sale']", text);
      rig.call("tables.import.verify", "[1, 'draft']");
    }

    assertThat(rig.sql("SELECT sale::text FROM sale ORDER BY id"))
        .containsExactly("(1,5,10,1)", "(7,3,6,20)", "(8,1,2,21)");
  }
}
