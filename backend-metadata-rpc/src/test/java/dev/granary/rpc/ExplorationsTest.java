package dev.granary.rpc;

import static dev.granary.rpc.Rig.each;
import static dev.granary.rpc.Rig.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.rpc.internal.function.JsonNodes;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ExplorationsTest extends RigTest {
  private static final String SALES =
      """
      {'table': 'artist', 'columns': ['name', {'as': 'title', 'path': [{'table': 'album', 'by': ['artist_id']}], 'column': 'title'},
         {'as': 'price', 'path': [{'table': 'album', 'by': ['artist_id']}], 'column': 'price'}],
       'filter': {'column': 'name', 'op': 'ne', 'value': 'Bo'}, 'group_by': ['name'],
       'summaries': [{'as': 'albums', 'function': 'count', 'column': 'title'}, {'as': 'total', 'function': 'sum', 'column': 'price'}, {'as': 'titles', 'function': 'list', 'column': 'title'}],
       'having': {'column': 'albums', 'op': 'lt', 'value': 9}, 'sort': [{'column': 'name', 'descending': true}]}\
      """;

  @BeforeEach
  void load() {
    createMusic();
  }

  @Test
  void pathsLeadBothWaysAndSummariesArePaged() {
    JsonNode saved = rig.call("explorations.add", "[1, 'Sales', %s]", SALES);
    rig.sql("ALTER TABLE album RENAME artist_id TO maker; ALTER TABLE album RENAME TO disc");

    JsonNode first =
        rig.call("explorations.run", "{'id': %s, 'limit': 1, 'count': true}", saved.get("id"));
    JsonNode second =
        rig.call(
            "explorations.run", "{'id': %s, 'cursor': %s}", saved.get("id"), first.get("next"));

    assertThat(first.get("count").asInt()).isEqualTo(2);
    assertThat(first.get("results"))
        .isEqualTo(json("[{'name': 'Cy', 'albums': 0, 'total': null, 'titles': []}]"));
    assertThat(second.get("results"))
        .isEqualTo(
            json("[{'name': 'Ana', 'albums': 2, 'total': '4.00', 'titles': ['One', 'Two']}]"));
    assertThat(rig.call("explorations.list", "[1]")).containsExactly(saved);
    assertThat(
            rig.call(
                    "explorations.preview",
                    "[1, %s, {'column': 'albums', 'op': 'gt', 'value': 0}]",
                    saved.get("definition"))
                .get("results"))
        .isEqualTo(second.get("results"));
    assertThat(
            each(
                rig.call(
                        "explorations.preview",
                        "[1, {'table': 'disc', 'columns': ['id', {'path': ['maker'], 'column':"
                            + " 'name'}]}]")
                    .get("results"),
                "name"))
        .containsExactly("Ana", "Ana", "Bo", "null");
  }

  @Test
  void oneThatCannotRunIsNotSaved() {
    Map.of(
            "'columns': ['id', {'path': ['artist_id'], 'column': 'id'}]",
            "Two columns are named",
            "'columns': [{'path': ['title'], 'column': 'id'}]",
            "no such reference",
            "'columns': []",
            "needs a column",
            "'columns': ['title'], 'summaries': [{'as': 's', 'function': 'sum', 'column':"
                + " 'title'}]",
            "no numbers",
            "'columns': ['id'], 'summaries': [{'as': 's', 'function': 'pg_sleep', 'column': 'id'}]",
            "no summary function",
            "'columns': ['id'], 'where': 1",
            "no member")
        .forEach(
            (members, words) ->
                rig.refuses(
                        BadInputException.class,
                        "explorations.add",
                        "[1, 'bad', {'table': 'album', %s}]",
                        members)
                    .hasMessageContaining(words));
    assertThat(rig.call("explorations.list", "[1]")).isEmpty();
  }

  @Test
  void othersRunAPublishedOneWithTheirOwnRights() {
    String role = rig.addUser("ann");
    rig.sql(
        "GRANT SELECT ON artist, album TO %s; ALTER TABLE album ENABLE ROW LEVEL SECURITY; CREATE POLICY cheap ON album USING (price < 2)"
            .formatted(role));
    JsonNode id = rig.call("explorations.add", "[1, 'Sales', %s]", SALES).get("id");
    assertThatThrownBy(() -> rig.callAs("ann", "explorations.get", "[%s]", id))
        .isInstanceOf(NotFoundException.class);

    rig.call("explorations.patch", "{'id': %s, 'published': true}", id);

    assertThat(each(rig.callAs("ann", "explorations.run", "[%s]", id).get("results"), "total"))
        .containsExactly("null", "1.50");
    rig.denies("ann", "explorations.patch", "[%s, 'Mine']", id);
    rig.denies("ann", "shares.add", "{'database': 1, 'exploration': %s}", id);
  }

  @Test
  void aLinkShowsWhatItsOwnerMaySeeNow() {
    String role = rig.addUser("ann");
    rig.sql("GRANT SELECT ON artist TO " + role);
    JsonNode share = rig.callAs("ann", "shares.add", "[1, 'artist']");
    String link = share.get("json").asText();
    assertThat(JsonNodes.parse(rig.get(link).body()))
        .isEqualTo(rig.call("records.list", "[1, 'artist']").get("results"));

    rig.sql(
        "REVOKE ALL ON artist FROM %s; GRANT SELECT (name) ON artist TO %1$s; ALTER TABLE artist ENABLE ROW LEVEL SECURITY; CREATE POLICY few ON artist USING (id > 1)"
            .formatted(role));
    assertThat(rig.get(share.get("csv").asText()).body()).isEqualTo("name\nBo\nCy\n");
    rig.sql("REVOKE ALL ON artist FROM " + role);
    assertThat(rig.get(link).statusCode()).isEqualTo(404);
    rig.sql("GRANT SELECT ON artist TO " + role);
    assertThat(rig.get(link).statusCode()).isEqualTo(200);
    assertThat(rig.get(link.replace(".json", "x.json")).statusCode()).isEqualTo(404);
    assertThat(rig.callAs("ann", "shares.list", "[1]").toString())
        .contains("\"table\":" + rig.oid("artist"))
        .doesNotContain("/api");

    rig.callAs("ann", "shares.delete", "[%s]", share.get("id"));
    assertThat(rig.get(link).statusCode()).isEqualTo(404);
  }

  @Test
  void aLinkExpiresAndGoesWithItsExploration() throws InterruptedException {
    JsonNode id = rig.call("explorations.add", "[1, 'Sales', %s]", SALES).get("id");
    String link =
        rig.call("shares.add", "{'database': 1, 'exploration': %s}", id).get("csv").asText();
    assertThat(rig.get(link).body())
        .isEqualTo(
            "name,albums,total,titles\nCy,0,,[]\nAna,2,4.00,\"[\"\"One\"\",\"\"Two\"\"]\"\n");
    Instant soon = Instant.now().plusSeconds(1);
    String brief =
        rig.call("shares.add", "{'database': 1, 'table': 'album', 'expires': '%s'}", soon)
            .get("json")
            .asText();

    rig.call("explorations.delete", "[%s]", id);
    Thread.sleep(Math.max(0, Duration.between(Instant.now(), soon).toMillis() + 1));

    assertThat(List.of(link, brief)).allMatch(path -> rig.get(path).statusCode() == 404);
  }

  @Test
  void csvKeepsAFormulaAsTextAndANumberAsANumber() {
    rig.sql(
        "CREATE TABLE t (id int PRIMARY KEY, \"=head\" text, n numeric); INSERT INTO t VALUES (-1,"
            + " '=1+1', -2.50), (2, ' @x', '-Infinity'), (3, '', NULL), (4, 'a;=b', 1)");

    HttpResponse<String> file = rig.get(rig.call("shares.add", "[1, 't']").get("csv").asText());

    assertThat(file.body())
        .isEqualTo("id,'=head,n\n-1,'=1+1,-2.50\n2,' @x,'-Infinity\n3,\"\",\n4,\"a;=b\",1\n");
    assertThat(file.headers().firstValue("Content-Type").orElseThrow()).startsWith("text/csv");
  }

  @Test
  void aLinkGivesEveryRowOrAnError() {
    rig.sql("CREATE VIEW many AS SELECT generate_series(1, 5000) AS n");
    String link = rig.call("shares.add", "[1, 'many']").get("csv").asText();
    assertThat(rig.get(link).body().lines()).hasSize(5_001).endsWith("5000");

    rig.reopen("metadata-rpc.max-download", "1KiB");

    assertThat(rig.get(link).statusCode()).isEqualTo(422);
  }
}
