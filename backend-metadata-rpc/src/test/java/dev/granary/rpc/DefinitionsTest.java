package dev.granary.rpc;

import static dev.granary.rpc.Rig.each;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.schema.Alteration;
import dev.granary.value.Json;
import java.util.Map;
import org.junit.jupiter.api.Test;

class DefinitionsTest extends RigTest {
  @Test
  void aTableIsMadeFromData() {
    createMusic();

    rig.call(
        "tables.add",
        """
        [1, 'public', 'gig', [
          {'name': 'id', 'type': 'int', 'generate': 'identity', 'primary_key': true}, {'name': 'code', 'type': 'uuid', 'generate': 'uuid'},
          {'name': 'venue', 'type': 'character varying', 'type_options': {'length': 30}, 'default': 'now()`); --', 'nullable': false},
          {'name': 'fees', 'type': 'numeric[]', 'type_options': {'precision': 4, 'scale': 1}}, {'name': 'artist', 'type': 'integer'}
        ], [
          {'type': 'foreign_key', 'columns': ['artist'], 'referent_table': 'artist', 'on_delete': 'set null'}, {'type': 'unique', 'columns': ['code']},
          {'type': 'check', 'name': 'named', 'filter': {'column': 'venue', 'op': 'ne', 'value': ''}}, {'type': 'index', 'columns': ['artist', 1]}
        ]]\
        """);

    JsonNode gig = rig.call("records.add", "[1, 'gig', [{'artist': 3, 'fees': '{1}'}]]").get(0);
    assertThat(gig.get("venue").asText()).isEqualTo("now()'); --");
    assertThat(gig.get("fees").asText()).isEqualTo("{1.0}");
    rig.refuses(ConstraintViolationException.class, "records.add", "[1, 'gig', [{'venue': ''}]]")
        .hasMessageContaining("named");
    rig.refuses(
        ConstraintViolationException.class,
        "records.add",
        "[1, 'gig', [{'code': %s}]]",
        gig.get("code"));
    rig.call("records.delete", "[1, 'artist', [3]]");
    assertThat(rig.call("records.get", "[1, 'gig', 1]").get("artist").isNull()).isTrue();
    rig.call("constraints.patch", "[1, 'gig', 'named', 'other']");
    assertThat(each(rig.call("constraints.delete", "[1, 'gig', 'other']"), "type"))
        .containsExactlyInAnyOrder("primary_key", "unique", "foreign_key", "index");
  }

  @Test
  void definitionsAreNeverSql() {
    Map.of(
            "'type': 'int); DROP SCHEMA public; --'",
            "There is no type",
            "'type': 'varchar(5)'",
            "type_options",
            "'type': 'int', 'type_options': {'length': 3}",
            "do not fit",
            "'type': 'numeric', 'type_options': {'precision': '1) --'}",
            "JSON number",
            "'type': 'int', 'generate': 'random()'",
            "no way to generate",
            "'type': 'int', 'default': '1 + 1'",
            "refused a value",
            "'type': 'int', 'not_null': true",
            "no member \"not_null\"",
            "'type': null",
            "needs the member \"type\"",
            "'type': 'text', 'collation_name': 'C NOT NULL'",
            "does not exist",
            "'type': ''",
            "There is no type")
        .forEach(
            (members, words) ->
                rig.refuses(
                        BadInputException.class,
                        "tables.add",
                        "[1, 'public', 't', [{'name': 'c', %s}]]",
                        members)
                    .hasMessageContaining(words));
    rig.refuses(BadInputException.class, "tables.add", "[1, 'public', '%s']", "é".repeat(32))
        .hasMessageContaining("63 bytes");
    assertThat(rig.call("get_tables", "[1, 'public']")).isEmpty();
  }

  @Test
  void aNewTypeCutsAndRoundsNothing() {
    createMusic();

    rig.refuses(
        BadInputException.class,
        "columns.patch",
        "[1, 'artist', 'name', {'type_options': {'length': 2}}]");
    rig.refuses(
        BadInputException.class, "columns.patch", "[1, 'album', 'price', {'type': 'integer'}]");
    rig.refuses(
            BadInputException.class,
            "columns.patch",
            "[1, 'album', 'price', {'name': 'cost', 'type_options': {'precision': 3, 'scale': 0}}]")
        .hasMessageContaining("round");
    rig.call(
        "columns.patch",
        "[1, 'album', 'price', {'name': 'cost', 'type': 'text', 'default': 'free'}]");
    rig.call("columns.patch", "[1, 'album', 1, {'generate': 'identity'}]");
    rig.call("columns.add", "[1, 'album', [{'name': 'stars', 'type': 'smallint', 'fill': 3}]]");
    rig.call("columns.delete", "[1, 'album', ['title', 'artist_id']]");
    rig.call("records.add", "[1, 'album', [{}]]");

    assertThat(rig.sql("SELECT album::text FROM album ORDER BY id"))
        .containsExactly("(1,1.50,3)", "(2,2.50,3)", "(3,,3)", "(4,4,3)", "(5,free,)");
  }

  @Test
  void aDescriptionAndTheLibrarysAnnotationsShareTheComment() {
    createMusic();
    rig.storage.metadata().alter("album", Alteration.annotateTable("tier", Json.of(1)));

    JsonNode table =
        rig.call("tables.patch", "[1, 'album', {'name': 'record', 'description': 'It`s round'}]");

    assertThat(table.get("description").asText()).isEqualTo("It's round");
    assertThat(rig.storage.metadata().describe("record").annotations()).containsOnlyKeys("tier");
    assertThat(
            rig.call("tables.patch", "[1, 'record', {'description': null}]")
                .get("description")
                .isNull())
        .isTrue();
  }

  @Test
  void whatHasDependentsGoesOnlyWithCascade() {
    createMusic();
    rig.call(
        "schemas.patch",
        "[1, %s, {'name': 'b', 'description': 'Second'}]",
        rig.call("schemas.add", "[1, 'a']").get("oid"));
    rig.call("tables.add", "[1, 'b', 'plain']");

    rig.refuses(BadInputException.class, "tables.delete", "[1, 'artist']")
        .hasMessageContaining("album");
    rig.refuses(BadInputException.class, "schemas.delete", "[1, 'b']")
        .hasMessageContaining("plain");
    rig.call("tables.delete", "[1, 'artist', true]");
    rig.call("schemas.delete", "[1, 'b', true]");

    assertThat(each(rig.call("tables.list", "[1, 'public']"), "name")).containsExactly("album");
    assertThat(each(rig.call("schemas.list", "[1]"), "name")).containsExactly("public");
  }
}
