package dev.granary.rpc;

import static dev.granary.rpc.Rig.each;
import static dev.granary.rpc.Rig.json;
import static dev.granary.rpc.Rig.named;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.value.Json;
import java.util.List;
import org.junit.jupiter.api.Test;

class CatalogueTest extends RigTest {
  @Test
  void detailsHaveEveryTableWithItsColumnsAndMetadata() {
    createMusic();
    rig.sql("COMMENT ON TABLE artist IS 'Who plays'; COMMENT ON COLUMN artist.fee IS 'A night'");
    rig.call("columns.metadata.set", "[1, 'artist', 'fee', {'currency': 'EUR'}]");

    JsonNode tables = rig.call("get_schema_table_details", "{'database': 1, 'schema': 'public'}");

    assertThat(each(tables, "name")).containsExactly("album", "artist");
    ObjectNode artist = tables.get(1).deepCopy();
    assertThat(artist.remove("oid").asLong()).isEqualTo(rig.oid("artist"));
    assertThat(artist.remove("columns").get(2))
        .isEqualTo(
            json(
                "{'id': 3, 'name': 'fee', 'type': 'numeric', 'type_options': {'precision': 8,"
                    + " 'scale': 2}, 'nullable': true, 'primary_key': false, 'default': null,"
                    + " 'generated': null, 'description': 'A night', 'display_options':"
                    + " {'currency': 'EUR'}}"));
    assertThat(artist)
        .isEqualTo(
            json(
                "{'name': 'artist', 'schema': 2200, 'kind': 'table', 'description': 'Who plays',"
                    + " 'owner': 'granary', 'partition_of': null, 'privileges': ['select',"
                    + " 'insert', 'update', 'delete'], 'has_dependents': true, 'preview_settings':"
                    + " {'columns': [2]}, 'import_verified': null, 'is_temp': false,"
                    + " 'import_target_id': null, 'data_files': [], 'column_order': null}"));
    assertThat(rig.call("get_schema_table_details", "[1, 2200]")).isEqualTo(tables);
    assertThat(rig.call("get_tables", "[1, 'public']").get(1).fieldNames())
        .toIterable()
        .contains("oid", "description", "is_temp")
        .doesNotContain("columns")
        .noneMatch(name -> name.startsWith("_"));
  }

  @Test
  void typesAreAsPostgresHasThem() {
    rig.sql(
        """
        CREATE TYPE mood AS ENUM ('sad', 'glad'); CREATE DOMAIN code AS varchar(3) NOT NULL; CREATE DOMAIN deeper AS code;
        CREATE TABLE t (gone int, a char(2), b varchar(7)[], c numeric(5, -2), d timestamp(3) with time zone, e interval day to second(2), f bit varying(9), g mood, h deeper, i numeric, j int GENERATED ALWAYS AS (1) STORED, k text DEFAULT 'x');
        ALTER TABLE t DROP gone\
        """);

    JsonNode columns = rig.call("columns.list", "[1, 't']");

    assertThat(
            columns
                .valueStream()
                .map(
                    column ->
                        "%s %s %s %s"
                            .formatted(
                                column.get("id"),
                                column.get("type").asText(),
                                column.get("type_options"),
                                column.get("nullable"))
                            .replace("\"", "")))
        .containsExactly(
            "2 character {length:2} true",
            "3 character varying[] {length:7} true",
            "4 numeric {precision:5,scale:-2} true",
            "5 timestamp with time zone {precision:3} true",
            "6 interval {fields:day to second,precision:2} true",
            "7 bit varying {length:9} true",
            "8 public.mood null true",
            "9 public.deeper null false",
            "10 numeric null true",
            "11 integer null true",
            "12 text null true");
    assertThat(named(columns, "j").get("generated").asText()).isEqualTo("expression");
    assertThat(named(columns, "k").get("default").asText()).isEqualTo("'x'::text");
  }

  @Test
  void partitionsViewsAndCompositeKeysAreRight() {
    rig.sql(
        """
        CREATE TABLE sale (day date, shop int, units int CHECK (units > 0), PRIMARY KEY (shop, day)) PARTITION BY RANGE (day);
        CREATE TABLE sale_1 PARTITION OF sale DEFAULT; CREATE TABLE tree (id int PRIMARY KEY, up int REFERENCES tree);
        CREATE TABLE refund (id int PRIMARY KEY, d date, s int, FOREIGN KEY (s, d) REFERENCES sale ON DELETE CASCADE); CREATE INDEX by_day ON refund (d, id);
        CREATE VIEW few AS SELECT id FROM refund; CREATE MATERIALIZED VIEW kept AS SELECT 1 AS one; CREATE TABLE bare ()\
        """);

    JsonNode tables = rig.call("get_schema_table_details", "[1, 'public']");

    assertThat(
            tables
                .valueStream()
                .map(
                    table ->
                        table.get("name").asText()
                            + " "
                            + table.get("kind").asText()
                            + " "
                            + table.get("has_dependents")))
        .containsExactly(
            "bare table false",
            "few view false",
            "kept materialized_view false",
            "refund table true",
            "sale partitioned_table true",
            "sale_1 table true",
            "tree table false");
    assertThat(named(tables, "sale_1").get("partition_of").asLong()).isEqualTo(rig.oid("sale"));
    assertThat(each(named(tables, "sale").get("columns"), "primary_key"))
        .containsExactly("true", "true", "false");
    JsonNode constraints = rig.call("constraints.list", "[1, 'refund']");
    assertThat(
            constraints
                .valueStream()
                .map(
                    found ->
                        found.get("type").asText()
                            + found.get("columns")
                            + found.get("referent_columns")
                            + found.get("on_delete").asText()))
        .containsExactlyInAnyOrder(
            "index[2,1]nullnull", "primary_key[1]nullnull", "foreign_key[3,2][2,1]cascade");
  }

  @Test
  void anyNameWorks() {
    for (String name :
        List.of("a\"b; DROP TABLE x; --", "100%s %I", "select", "Ünï 表", "t", "r", "page", "12")) {
      String given = Json.of(name).text();
      rig.call("schemas.add", "[1, %s]", given);
      String table = "{'schema': %s, 'name': %1$s}".formatted(given);
      rig.call(
          "tables.add",
          "[1, %s, %1$s, [{'name': %1$s, 'type': 'text', 'primary_key': true}]]",
          given);
      rig.call("records.add", "[1, %s, [{%s: %2$s}]]", table, given);

      JsonNode page =
          rig.call(
              "records.list",
              "{'database': 1, 'table': %s, 'filter': {'column': %s, 'op': 'eq', 'value': %2$s},"
                  + " 'group': [%2$s], 'count': true}",
              table,
              given);

      assertThat(page.get("results").get(0).get(name).asText()).isEqualTo(name);
      assertThat(each(rig.call("get_tables", "[1, %s]", given), "name")).containsExactly(name);
      rig.call("snapshots.add", "[1, %s, %1$s]", given);
      assertThat(rig.call("records.delete", "[1, %s, [%s]]", table, given).asInt()).isOne();
      rig.call("snapshots.restore", "[1, %s, %1$s]", given);
      assertThat(rig.call("records.get", "[1, %s, %s]", table, given))
          .isEqualTo(page.get("results").get(0));
    }
  }

  @Test
  void aChangeWithPlainSqlShowsInTheNextCall() {
    createMusic();
    rig.call("records.list", "[1, 'artist']");

    rig.sql(
        "ALTER TABLE artist RENAME TO band; ALTER TABLE band DROP fee, ADD city text DEFAULT"
            + " 'Oslo'");

    assertThat(rig.call("records.get", "[1, 'band', 1]"))
        .isEqualTo(json("{'id': 1, 'name': 'Ana', 'city': 'Oslo'}"));
    rig.refuses(NotFoundException.class, "records.list", "[1, 'artist']")
        .hasMessageContaining("artist");
  }

  @Test
  void theSchemasOfGranaryAndPostgresAreNotServed() {
    assertThat(each(rig.call("schemas.list", "[1]"), "name")).containsExactly("public");
    rig.refuses(NotFoundException.class, "get_tables", "[1, '_granary']");
    rig.refuses(NotFoundException.class, "records.list", "[1, %s]", rig.oid("pg_class"));
    rig.refuses(NotFoundException.class, "tables.get", "[1, -5]");
    rig.refuses(BadInputException.class, "schemas.add", "[1, '_granary_snapshot_x']");
  }
}
