package dev.granary.temporal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.typesafe.config.ConfigFactory;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.query.Query;
import dev.granary.temporal.graph.GraphSchema;
import dev.granary.temporal.graph.Graphs;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A second schema, in HOCON, with JSON for its graphs. */
class DeclaredGraphTest extends TemporalTest {
  private static final String SCHEMA =
"""
root = library
entities {
  library {
    fields { code = text, seen = timestamp, extra = json }
    external-id = code, no-history = seen, absent = keep
    relations { shelves { children = shelf }, partners { shared = library, mark { extra = "0" } } }
  }
  shelf {
    fields { number = long, metres = double }
    external-id = number, within-parent = true, required = [metres]
    relations { books { children = book, missing = end } }
  }
  book {
    fields { isbn = text, bought = date }
    external-id = isbn, start = bought
    relations { parts { children = book, by = whole_id, missing = end } }
  }
}\
""";

  @Test
  void typesRecursionCyclesAndAbsentMembersWork() {
    persist(
        10,
"""
{"code": "A", "extra": {"x": 1}, "partners": [{"code": "B", "partners": [{"code": "A"}]}],
 "shelves": [{"number": "1", "metres": 0.5, "books": [{"isbn": 7, "bought": "2020-01-03", "parts": [{"isbn": "7a"}]}]}]}\
""");
    Instant before = lastCommit();
    persist(20, "{\"code\": \"A\", \"seen\": \"2020-01-21\", \"shelves\": []}");
    assertThat(lastCommit()).isEqualTo(before);

    Row library = graphs(SCHEMA).find("A", AsOf.NOW).orElseThrow();
    assertThat(library.get("seen")).isEqualTo(day(20));
    assertThat(library.get("extra")).isEqualTo(Json.parse("{\"x\": 1}"));
    assertThat(library.linked("partners"))
        .extracting(partner -> partner.get("code"))
        .containsExactly("B");
    assertThat(library.linked("shelves").get(0).linked("books").get(0).linked("parts"))
        .extracting(part -> part.get("isbn"))
        .containsExactly("7a");
    assertThat(timeline("book", 1, "isbn")).containsExactly("2- 7");

    persist(
        30,
        "{\"code\": \"A\", \"extra\": null, \"partners\": [], \"shelves\": [{\"number\": 1,"
            + " \"metres\": 0.5}]}");
    assertThat(store.query("library", Query.all()).rows())
        .extracting(row -> row.get("extra"))
        .containsExactly(null, Json.of(0));
    assertThat(store.count("book")).isZero();
  }

  @Test
  void aChildThatTheBatchHasElsewhereOnlyLosesItsOwner() {
    persist(10, shelf("{'isbn': 'a', 'parts': [{'isbn': 'b', 'parts': [{'isbn': 'c'}]}]}"));
    persist(20, shelf("{'isbn': 'c', 'parts': [{'isbn': 'a'}]}"));

    assertThat(timeline("book", 1, "shelf_id")).containsExactly("10-20 1", "20- null");
    assertThat(timeline("book", 2, "isbn")).containsExactly("10-20 b");
    assertThat(timeline("book", 3, "whole_id")).containsExactly("10-20 2", "20- null");

    store.update("book", 3, Row.of("whole_id", 1));
    persist(100, shelf(""));
    assertThat(store.count("book")).as("owners in a cycle").isZero();
  }

  @Test
  void aFieldThatTheSchemaGainsIsAdded() {
    persist(10, "{\"code\": \"A\"}");
    graphs(SCHEMA.replace("code = text,", "code = text, town = text,"))
        .persist(List.of(Row.of("code", "A", "town", "Mill")), day(20));

    assertThat(timeline("library", 1, "town")).containsExactly("10-20 null", "20- Mill");
    fails(
        BadInputException.class,
        () -> graphs(SCHEMA.replace("number = long", "number = text")).persist(List.of(), day(30)),
        "declared as text",
        "holds long");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
"""
{"code": "A", "shelfs": []} | shelves
{"code": "A", "shelves": {}} | takes a list
{"code": "A", "shelves": [1]} | Expected an object
{"code": "A", "shelves": [{"number": 1}]} | is required
{"code": "A", "shelves": [{"number": 1.5, "metres": 1}]} | shelves[0]
{"code": "A", "seen": "soon"} | seen
{"seen": null} | external id\
""")
  void aBadGraphSaysWhereAndWhatIsWrong(String graph, String words) {
    fails(BadInputException.class, () -> persist(10, graph), "Graph 1", words);
    assertThat(store.tables()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
"""
root = library | root = librar | library
children = shelf | children = shelves | shelf
absent = keep | absnet = keep | absent
code = text | code = string | text
start = bought | start = isbn | date or a timestamp
by = whole_id | by = shelf_id | shelf_id
shared = library, mark { extra = "0" } | shared = shelf | not within a parent
external-id = code | external-id = cod | cod\
""")
  void aBadSchemaIsRefused(String right, String wrong, String words) {
    assertThatThrownBy(() -> graphs(SCHEMA.replace(right, wrong)).persist(List.of(), day(10)))
        .isInstanceOfAny(BadInputException.class, BadConfigurationException.class)
        .hasMessageContaining(words);
  }

  private static String shelf(String books) {
    return ("{'code': 'A', 'shelves': [{'number': 1, 'metres': 1, 'books': [" + books + "]}]}")
        .replace('\'', '"');
  }

  private Graphs<Row> graphs(String schema) {
    return temporal.graphs(GraphSchema.of(ConfigFactory.parseString(schema)));
  }

  private void persist(int day, String json) {
    Map<String, Object> members = new HashMap<>();
    ((Map<?, ?>) Json.parse(json).value())
        .forEach(
            (name, value) -> members.put((String) name, value == null ? null : Json.of(value)));
    graphs(SCHEMA).persist(List.of(Row.from(members)), day(day));
  }
}
