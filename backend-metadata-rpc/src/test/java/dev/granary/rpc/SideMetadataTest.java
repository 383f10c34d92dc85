package dev.granary.rpc;

import static dev.granary.rpc.Rig.each;
import static dev.granary.rpc.Rig.json;
import static dev.granary.rpc.Rig.named;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.granary.Granary;
import dev.granary.GranaryModule;
import dev.granary.Route;
import dev.granary.Router;
import dev.granary.Storage;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.sql.internal.postgres.server.Address;
import dev.granary.value.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class SideMetadataTest extends RigTest {
  private static final String TABLE = "CREATE TABLE %s (id int PRIMARY KEY, x text, y text);";

  private String link;
  private long exploration;

  @BeforeEach
  void describeTableA() {
    rig.sql(
        "CREATE TABLE a (gone int, id int PRIMARY KEY, x text, y text); ALTER TABLE a DROP gone;"
            + " INSERT INTO a VALUES (1, 'of a', NULL);"
            + TABLE.formatted("b"));
    rig.call(
        "tables.metadata.set",
        "[1, 'a', {'import_verified': true, 'column_order': ['y', 2], 'import_target_id': 'b'}]");
    rig.call("columns.metadata.set", "[1, 'a', 'x', {'width': 9}]");
    link = rig.call("shares.add", "[1, 'a']").get("json").asText();
    exploration =
        rig.call(
                "explorations.add",
                "[1, 'xs', {'table': 'a', 'columns': [{'column': 'x', 'as': 'value'}]}]")
            .get("id")
            .asLong();
  }

  @Test
  void itFollowsRenamesAndAMoveToAnotherSchema() {
    rig.sql(
        "ALTER TABLE a RENAME x TO z; ALTER TABLE a RENAME TO c; CREATE SCHEMA s; ALTER TABLE c SET"
            + " SCHEMA s;"
            + TABLE.formatted("a"));

    assertDescribes("{'schema': 's', 'name': 'c'}", "z", "b");
    assertBare("a");
  }

  @Test
  void itDoesNotLandOnATableOrColumnThatTakesTheName() {
    rig.sql("ALTER TABLE a DROP x, ADD x text");
    assertThat(each(rig.call("columns.list", "[1, 'a']"), "display_options")).containsOnly("null");
    rig.refuses(NotFoundException.class, "explorations.run", "[%s]", exploration);

    rig.sql("DROP TABLE a;" + TABLE.formatted("a"));
    assertBare("a");
    assertThat(rig.get(link).statusCode()).isEqualTo(404);
    restoreInto(TABLE.formatted("a") + TABLE.formatted("b"), false);
    assertBare("a");
  }

  @Test
  void itFindsItsTableAfterADumpAndRestoreEvenUnderANameThatItNeverSaw() {
    rig.sql("ALTER TABLE a RENAME TO c; ALTER TABLE b RENAME TO a; ALTER TABLE c RENAME TO b");

    restoreInto(
        TABLE.formatted("a") + TABLE.formatted("b") + "INSERT INTO b VALUES (1, 'of a', NULL)",
        true);

    assertThat(rig.get(link).body()).contains("of a");
    assertDescribes("'b'", "x", "a");
    assertBare("a");
  }

  @Test
  void aDumpOfTheTablesAloneIsMatchedByNamesAndColumns() {
    Address first = rig.address;
    restoreInto(
        TABLE.formatted("b") + TABLE.formatted("a") + "INSERT INTO a VALUES (1, 'of a', NULL)",
        false);
    assertDescribes("'a'", "x", "b");

    restoreInto("CREATE TABLE a (id int PRIMARY KEY, other text)", false);
    assertBare("a");
    assertThat(rig.get(link).statusCode()).isEqualTo(404);

    rig.address = first;
    rig.reopen();
    assertDescribes("'a'", "x", "b");
  }

  @Test
  void whatWasReplacedOrSwappedUnseenBeforeADumpGetsNothing() {
    Address first = rig.address;
    restoreInto("CREATE TABLE a (id int PRIMARY KEY, y text, x text)", false);
    assertThat(each(rig.call("columns.list", "[1, 'a']"), "display_options")).containsOnly("null");

    rig.address = first;
    rig.sql("DROP TABLE a;" + TABLE.formatted("a"));
    restoreInto(TABLE.formatted("a") + TABLE.formatted("b"), true);
    assertBare("a");
  }

  @Test
  void badMetadataChangesNothing() {
    rig.refuses(BadInputException.class, "tables.metadata.set", "[1, 'a', {'is_tmp': true}]")
        .hasMessageContaining("is_temp");
    rig.refuses(
        BadInputException.class, "tables.metadata.set", "[1, 'a', {'import_verified': 'yes'}]");
    rig.refuses(
        NotFoundException.class,
        "tables.metadata.set",
        "[1, 'a', {'import_verified': false, 'column_order': ['none']}]");
    assertDescribes("'a'", "x", "b");
  }

  @Test
  void theLibraryReachesItThroughTheRouter() {
    List<String> routes = new ArrayList<>();
    Router.Wrapper watching =
        (store, router) ->
            operation -> {
              Route route = router.route(operation);
              routes.add(operation.kind() + " " + route.target());
              return route;
            };
    try (Storage storage =
        Granary.open(
            rig.config(), binder -> GranaryModule.wrapRouter(binder).toInstance(watching))) {
      Caller operator = storage.extension(MetadataRpc.class).operator();
      operator.setDisplayOptions("b", "y", Json.of(Map.of("wide", true)));
      operator.setSideMetadata("b", Json.of(Map.of("is_temp", true)));

      assertThat(operator.details("b").text())
          .contains("\"display_options\":{\"wide\":true}", "\"is_temp\":true");
      assertThat(operator.store().count("a")).isOne();
    }
    assertThat(routes)
        .containsExactly(
            "ALTER service-database",
            "ALTER service-database",
            "GET service-database",
            "AGGREGATE user-database");
  }

  /**
   * As pg_restore would: new oids and column numbers, and the rows of Granary's table from their
   * text.
   */
  private void restoreInto(String script, boolean withGranary) {
    List<String> marks = rig.sql("SELECT format('(%L, %L)', id, relation) FROM _granary.anchor");
    rig.address = rig.server.newDatabase("");
    rig.sql(script);
    rig.reopen();
    if (withGranary) {
      rig.sql("INSERT INTO _granary.anchor VALUES " + String.join(", ", marks));
    }
  }

  private void assertDescribes(String table, String column, String target) {
    assertThat(rig.call("explorations.run", "[%s]", exploration).get("results"))
        .isEqualTo(json("[{'value': 'of a'}]"));
    JsonNode found = rig.call("tables.get", "[1, %s]", table);
    JsonNode columns = found.get("columns");
    assertThat(found.get("import_verified").asBoolean()).isTrue();
    assertThat(found.get("import_target_id").asLong()).isEqualTo(rig.oid(target));
    assertThat(found.get("column_order"))
        .containsExactly(named(columns, "y").get("id"), named(columns, "id").get("id"));
    assertThat(columns)
        .filteredOn(described -> described.hasNonNull("display_options"))
        .containsExactly(named(columns, column));
  }

  private void assertBare(String table) {
    JsonNode found = rig.call("tables.get", "[1, '%s']", table);
    assertThat(found.get("import_verified").isNull()).isTrue();
    assertThat(each(found.get("columns"), "display_options")).containsOnly("null");
  }
}
