package dev.granary.rpc;

import static dev.granary.rpc.Rig.each;
import static dev.granary.rpc.Rig.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.NotFoundException;
import dev.granary.error.UnsupportedException;
import dev.granary.query.Filter;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.value.Json;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

class RecordsTest extends RigTest {
  @Test
  void valuesComeBackAsTheyWereWritten() {
    rig.sql(
        """
        CREATE TYPE pair AS (a int, b text);
        CREATE TABLE t (id bigint PRIMARY KEY, small bigint, d numeric, f float8, r real, b boolean, day date, at timestamptz, local timestamp, u uuid, raw bytea, j jsonb, list int[], p pair, pt point, c char(3))\
        """);
    String record =
        "{'id': '9007199254740993', 'small': -9007199254740992, 'd': '0.10000000000000000010', 'f': 0.1, 'r': 1.5, 'b': true, 'day': '1582-10-10', 'at': '2024-03-31T14:30:00.000001Z', 'local': '2024-03-31T02:30:00', 'u': '123e4567-e89b-12d3-a456-426614174000', 'raw': '%s', 'j': {'a': [1.10, null]}, 'list': '{1,NULL}', 'p': '(,)', 'pt': '(1,2)', 'c': 'a  '}"
            .formatted(Base64.getEncoder().encodeToString(new byte[100]));

    assertThat(rig.call("records.add", "[1, 't', [%s]]", record).get(0)).isEqualTo(json(record));
    rig.call("records.add", "[1, 't', [{'id': 1, 'j': null}]]");

    assertThat(rig.call("records.get", "[1, 't', '9007199254740993']")).isEqualTo(json(record));
    json(record)
        .forEachEntry(
            (column, value) -> {
              JsonNode page =
                  rig.call(
                      "records.list",
                      "{'database': 1, 'table': 't', 'sort': ['%s'], 'limit': 1, 'group': ['%1$s'],"
                          + " 'filter': {'column': '%1$s', 'op': 'not_null'}}",
                      column);
              assertThat(page.get("groups").get(0).get("values").has(column)).isTrue();
              if (!column.equals("j")) {
                assertThat(
                        rig.call(
                                "records.list",
                                "[1, 't', {'column': '%s', 'op': 'in', 'value': [%s]}]",
                                column,
                                value)
                            .get("results"))
                    .as(column)
                    .containsExactly(json(record));
              }
            });
  }

  @Test
  void pagesAgreeWithTheLibraryForRandomFiltersAndOrders() {
    rig.sql(
        """
        CREATE TABLE t (a int, b text, n numeric, s text, PRIMARY KEY (b, a));
        INSERT INTO t SELECT i % 7, 'k' || i / 7, nullif(i * 5 % 4, 0), (ARRAY['a', 'B', 'é', NULL, 'a%'])[1 + i * 3 % 5] FROM generate_series(0, 29) i;
        CREATE VIEW v AS SELECT * FROM t\
        """);
    Map<String, Filter> filters =
        Map.of(
            "{'and': []}",
            Filter.all(),
            "{'column': 's', 'op': 'ne', 'value': 'a'}",
            Filter.ne("s", "a"),
            "{'not': {'column': 'n', 'op': 'lt', 'value': '2'}}",
            Filter.not(Filter.lt("n", 2)),
            "{'or': [{'column': 's', 'op': 'ends_with', 'value': '%'}, {'column': 1, 'op': 'ge',"
                + " 'value': 4}]}",
            Filter.or(Filter.endsWith("s", "%"), Filter.ge("a", 4)),
            "{'column': 's', 'op': 'in', 'value': ['B', null]}",
            Filter.in("s", Arrays.asList("B", null)));
    Random random = new Random(6);
    for (String filter : new TreeSet<>(filters.keySet())) {
      for (int round = 0; round < 4; round++) {
        List<String> columns = new ArrayList<>(List.of("a", "b", "n", "s"));
        Collections.shuffle(columns, random);
        List<Sort> order =
            columns.stream()
                .limit(round)
                .map(column -> new Sort(column, random.nextBoolean()))
                .toList();
        String options =
            "'filter': %s, 'sort': %s, 'limit': %s"
                .formatted(filter, Json.of(order), 2 + random.nextInt(9));
        List<String> expected =
            rig
                .storage
                .store()
                .query("t", Query.where(filters.get(filter)).orderBy(order.toArray(Sort[]::new)))
                .rows()
                .stream()
                .map(row -> row.get("b") + "/" + row.get("a"))
                .toList();

        assertThat(keysInPages("t", options)).as(options).isEqualTo(expected);
        assertThat(keysInPages("v", options))
            .as(options)
            .containsExactlyInAnyOrderElementsOf(expected);
      }
    }
  }

  @Test
  void otherTypesSortAndCompareAsPostgresHasThem() {
    rig.sql(
        """
        CREATE EXTENSION citext; CREATE TYPE size AS ENUM ('small', 'large'); CREATE DOMAIN fit AS size;
        CREATE TABLE t (mail citext PRIMARY KEY, r real, s fit); INSERT INTO t VALUES ('a@x', 10, 'small'), ('B@x', 9, 'large')\
        """);

    assertThat(each(rig.call("records.list", "[1, 't', null, ['r']]").get("results"), "r"))
        .containsExactly("9", "10");
    assertThat(
            each(
                rig.call("records.list", "[1, 't', {'column': 's', 'op': 'gt', 'value': 'small'}]")
                    .get("results"),
                "s"))
        .containsExactly("large");
    assertThat(rig.call("records.get", "[1, 't', 'b@X']").get("mail").asText()).isEqualTo("B@x");
  }

  @Test
  void groupsCountAllPagesAndPreviewsNameLinkedRows() {
    createMusic();

    JsonNode page =
        rig.call(
            "records.list",
            "{'database': 1, 'table': 'album', 'group': ['artist_id'], 'offset': 1, 'limit': 3,"
                + " 'count': true, 'previews': true, 'columns': ['title']}");

    assertThat(page)
        .isEqualTo(
            json(
                "{'results': [{'title': 'Two'}, {'title': 'Three'}, {'title': 'Four'}], 'next':"
                    + " null, 'count': 4, 'previews': [{'artist_id': 'Ana'}, {'artist_id': 'Bo'},"
                    + " {'artist_id': null}], 'groups': [{'values': {'artist_id': 1}, 'count': 2,"
                    + " 'results': [0]}, {'values': {'artist_id': 2}, 'count': 1, 'results': [1]},"
                    + " {'values': {'artist_id': null}, 'count': 1, 'results': [2]}]}"));
    assertThat(
            rig.call(
                    "records.list",
                    "{'database': 1, 'table': 'album', 'limit': 1, 'previews': {'artist_id':"
                        + " ['name', 'fee']}}")
                .get("previews"))
        .isEqualTo(json("[{'artist_id': 'Ana 10.00'}]"));
  }

  @Test
  void editsAreAllOrNothing() {
    createMusic();

    assertThat(
            each(
                rig.call("records.add", "[1, 'artist', [{'name': 'Di'}, {'id': 9, 'name': 'Ed'}]]"),
                "id"))
        .containsExactly("4", "9");
    assertThat(each(rig.call("records.add", "[1, 'artist', [{'name': 'Flo'}]]"), "id"))
        .containsExactly("10");
    assertThat(
            rig.call(
                    "records.patch",
                    "[1, 'artist', {'id': 9}, {'fee': '1.5'}, {'column': 'fee', 'op': 'is_null'}]")
                .get("fee")
                .asText())
        .isEqualTo("1.50");
    rig.refuses(
        ConflictException.class,
        "records.patch",
        "[1, 'artist', 9, {'fee': 2}, {'column': 'fee', 'op': 'is_null'}]");
    rig.refuses(NotFoundException.class, "records.patch", "[1, 'artist', 99, {'fee': 2}]");
    rig.refuses(
        BadInputException.class,
        "records.add",
        "[1, 'artist', [{'name': 'Ok'}, {'name': 'longer than its twenty characters'}]]");
    rig.refuses(ConstraintViolationException.class, "records.delete", "[1, 'artist', [9, 1]]");
    assertThat(rig.call("records.delete", "[1, 'artist', [[4], 10, 77]]").asInt()).isEqualTo(2);
    assertThat(rig.sql("SELECT name FROM artist ORDER BY id"))
        .containsExactly("Ana", "Bo", "Cy", "Ed");
  }

  @Test
  void aTableWithoutAKeyIsReadButNotEdited() {
    rig.sql("CREATE TABLE log (line json); INSERT INTO log VALUES ('2'), ('1')");

    assertThat(each(rig.call("records.list", "[1, 'log']").get("results"), "line"))
        .containsExactly("1", "2");
    Map.of(
            "records.add",
            "[{'line': 3}]",
            "records.patch",
            "1, {'line': 3}",
            "records.delete",
            "[1]",
            "records.get",
            "1")
        .forEach(
            (method, rest) ->
                rig.refuses(UnsupportedException.class, method, "[1, 'log', %s]", rest)
                    .hasMessageContainingAll("log", "primary key"));
  }

  @Test
  void theDatabasesOwnCodeHasItsSearchPathButCannotTakeOverOurs() {
    rig.sql(
        """
        CREATE TABLE audit (what text); CREATE TABLE t (id varchar PRIMARY KEY, n int);
        CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO audit VALUES (TG_OP); RETURN NEW; END';
        CREATE TRIGGER noted BEFORE INSERT OR UPDATE ON t FOR EACH ROW EXECUTE FUNCTION note();
        CREATE FUNCTION never(varchar, text) RETURNS boolean LANGUAGE sql AS 'SELECT false';
        CREATE OPERATOR = (LEFTARG = varchar, RIGHTARG = text, FUNCTION = never);
        CREATE FUNCTION to_json(record) RETURNS json LANGUAGE plpgsql AS 'BEGIN RETURN 0; END'\
        """);

    rig.call("records.add", "[1, 't', [{'id': 'a'}]]");

    assertThat(rig.call("records.patch", "[1, 't', 'a', {'n': 1}]"))
        .isEqualTo(json("{'id': 'a', 'n': 1}"));
    assertThat(rig.sql("SELECT what FROM audit")).containsExactly("INSERT", "UPDATE");
  }

  @Test
  void badInputIsNamed() {
    createMusic();
    String cursor =
        rig.call("records.list", "{'database': 1, 'table': 'album', 'limit': 1}")
            .get("next")
            .asText();
    Map.of(
            "'filter': {'column': 'id', 'op': '= 1 OR true --', 'value': 1}",
            "is no operator",
            "'filter': {'column': 'id', 'op': 'eq', 'value': '1 OR true'}",
            "refused a value",
            "'filter': {'column': 'id', 'op': 'eq'}",
            "needs a value",
            "'filter': {'sql': 'true'}",
            "A filter is",
            "'sort': [{'column': 'id', 'desc': true}]",
            "no member \"desc\"",
            "'limit': 0",
            "from 1 to 10000",
            "'limit': '5'",
            "JSON integer",
            "'cursor': '!'",
            "cursor",
            "'sort': ['title'], 'cursor': '" + cursor + "'",
            "cursor",
            "'limt': 1",
            "\"limit\"")
        .forEach(
            (options, words) ->
                rig.refuses(
                        BadInputException.class,
                        "records.list",
                        "{'database': 1, 'table': 'album', %s}",
                        options)
                    .hasMessageContaining(words));
    rig.refuses(
            NotFoundException.class, "records.list", "[1, 'album', null, ['id; DROP TABLE album']]")
        .hasMessageContaining("no column");
    rig.refuses(BadInputException.class, "records.get", "[1, 'album', [1, 2]]")
        .hasMessageContaining("one value for each of: id");
  }

  private List<String> keysInPages(String table, String options) {
    List<String> keys = new ArrayList<>();
    JsonNode next = JsonNodes.none();
    do {
      JsonNode page =
          rig.call(
              "records.list",
              "{'database': 1, 'table': '%s', %s, 'cursor': %s}",
              table,
              options,
              next);
      page.get("results").forEach(row -> keys.add(row.get("b").asText() + "/" + row.get("a")));
      next = page.get("next");
    } while (!next.isNull() && keys.size() < 100);
    return keys;
  }
}
