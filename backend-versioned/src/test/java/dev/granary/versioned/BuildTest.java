package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.granary.error.BadInputException;
import dev.granary.error.GranaryException;
import dev.granary.sql.PlainSql;
import dev.granary.versioned.Repository.Step;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class BuildTest extends SiteTest {
  private static final String FILE =
      """
      # Two stages.
      OUTPUT stage 000000
      SQL CREATE TABLE fruit (id int PRIMARY KEY, \\
            name text, tree jsonb)
      SQL INSERT INTO fruit VALUES (1, '${NAME}', '{"a": 1}'), (2, 'Costs \\${5}', NULL)

      output main 0000  # from nothing
      FROM stage IMPORT fruit AS "All Fruit", {SELECT name FROM fruit WHERE tree ? 'a' AND tree #>> '{a\\}' = '1'} AS picked
      """;

  @Test
  void eachStepMakesAnImageThatIsFoundAgain() {
    List<Step> first = build(FILE, Map.of("NAME", "Pear"));
    assertThat(first).map(Step::line).containsExactly(3, 5, 8);
    assertThat(first).noneMatch(Step::cached);
    assertThat(site.dump()).contains("row picked (Pear)", "row All Fruit (2,\"Costs ${5}\",)");
    assertThat(main.log("HEAD"))
        .map(image -> image.provenance().orElseThrow())
        .singleElement()
        .asString()
        .startsWith(
            "FROM stage:" + first.get(1).image() + " IMPORT fruit AS \"All Fruit\", {SELECT");

    assertThat(build(FILE, Map.of("NAME", "pear")))
        .map(Step::cached)
        .containsExactly(true, false, false);
    List<Step> again =
        build(
            FILE.replace("FROM stage", "from stage:HEAD")
                .replace("CREATE TABLE fruit (", "create   /* a */ table FRUIT( "),
            Map.of("NAME", "Pear"));

    assertThat(again)
        .allMatch(Step::cached)
        .map(Step::image)
        .isEqualTo(first.stream().map(Step::image).toList());
    assertThat(sql("TABLE picked")).containsExactly("Pear");
    List<Step> elsewhere = new ArrayList<>();
    another(Site.FAR).main.build("file", FILE, Map.of("NAME", "Pear"), elsewhere::add);
    assertThat(elsewhere).map(Step::image).isEqualTo(first.stream().map(Step::image).toList());
  }

  @Test
  void quotedNamesAndLiteralsCountInTheHash() {
    Set<String> images = new HashSet<>();
    for (String rest :
        List.of(
            "\"a\" AS SELECT 'x y'",
            "\"A\" AS SELECT 'x y'",
            "\"a\" AS SELECT 'x  y'",
            "\"a\" AS SELECT $q$X$q$",
            "\"a\" AS SELECT $q$x$q$")) {
      assertThat(
              images.add(build("OUTPUT main 0\nSQL CREATE TABLE " + rest, Map.of()).get(0).image()))
          .isTrue();
    }
  }

  @Test
  void anImportsHashDependsOnlyOnTheTablesThatItTakes() {
    site.commit("CREATE TABLE a AS SELECT 1 AS n; CREATE TABLE b AS SELECT 1 AS n");
    String file =
        "OUTPUT out 0\nFROM %s/%s main IMPORT {SELECT n FROM a} AS q\nFROM main:latest IMPORT a"
            .formatted(site.login(), site.address.database());
    build(file, Map.of());

    site.commit("UPDATE b SET n = 2");
    assertThat(build(file, Map.of())).hasSize(2).allMatch(Step::cached);
    site.commit("UPDATE a SET n = 2");
    assertThat(build(file, Map.of())).noneMatch(Step::cached);

    assertThat(sql("TABLE out.q")).containsExactly("2");
    assertThat(site.ownTables()).doesNotContain(site.address.password());
  }

  @Test
  void aMountAlwaysRuns() {
    sql("CREATE TABLE public.\"it's\" AS SELECT 7 AS n");
    String file =
        "OUTPUT main 0\n"
            + "FROM MOUNT postgres_fdw ${LOGIN} '{\"dbname\": \"${DB}\", \"tables\": [\"it\\'s\"]}'"
            + " IMPORT ALL";
    Map<String, String> parameters = Map.of("LOGIN", site.login(), "DB", site.address.database());

    assertThat(build(file, parameters).get(0).image())
        .isNotEqualTo(build(file, parameters).get(0).image());

    assertThat(sql("TABLE main.\"it's\"")).containsExactly("7");
  }

  @Test
  void aFailedStepLeavesTheLastGoodImageCheckedOut() {
    String good = "OUTPUT main 0\nSQL CREATE TABLE t (n int PRIMARY KEY)\n";
    String image = build(good + "SQL INSERT INTO t VALUES (1)", Map.of()).get(0).image();

    for (String bad :
        List.of(
            "SQL INSERT INTO t VALUES (2); INSERT INTO t VALUES (2)", "FROM missing IMPORT ALL")) {
      main.checkout("latest", false);
      assertThatThrownBy(() -> build(good + bad, Map.of()))
          .isInstanceOf(GranaryException.class)
          .hasMessageStartingWith("file, line 3: ");
      assertThat(main.image("HEAD").id()).isEqualTo(image);
      assertThat(sql("TABLE t")).isEmpty();
    }
    sql("INSERT INTO t VALUES (5)");
    assertRefused(
        BadInputException.class, () -> build("SQL DELETE FROM t", Map.of()), "uncommitted");
  }

  @Test
  void faultsGiveLineAndColumnBeforeAnythingRuns() {
    Map<String, String> faults = new LinkedHashMap<>();
    faults.put("SELECT 1", "line 2, column 1: Expected OUTPUT, FROM or SQL");
    faults.put("FROM a \\\n  IMPORT b c", "line 3, column 12: Expected a comma");
    faults.put("FROM a IMPORT {SELECT 1} ", "line 2, column 26: Expected AS");
    faults.put("FROM a IMPORT {SELECT 1", "line 2, column 15: This is never closed");
    faults.put("FROM a IMPORT b, c AS B", "line 2, column 18: The table names");
    faults.put("FROM ${GIVEN}: IMPORT", "line 2, column 22: Expected IMPORT");
    faults.put(
        "FROM u:" + site.address.password() + "@host/db a IMPORT ALL",
        "line 2, column 6: Expected a server");
    faults.put("FROM MOUNT h u:p@h:1 '{' IMPORT ALL", "line 2, column 22: The options are no JSON");
    faults.put("OUTPUT pg_x", "line 2, column 8: The name");
    faults.put("SQL SELECT 1; COMMIT", "line 2, column 15: A step is one transaction");
    faults.put("SQL SELECT ${", "line 2, column 12: Expected a parameter");
    faults.put(
        "SQL SELECT ${A}, ${B}\n# ${C}\nSQL ${A}",
        "parameters A (line 2, column 12), B (line 2, column 18).");
    faults.forEach(
        (command, words) ->
            assertRefused(
                BadInputException.class,
                () ->
                    build(
                        "\uFEFFSQL CREATE TABLE t ()\r\n" + command,
                        Map.of("GIVEN", "a_long_name")),
                words));
  }

  private List<Step> build(String file, Map<String, String> parameters) {
    List<Step> steps = new ArrayList<>();
    main.build("file", file, parameters, steps::add);
    return steps;
  }

  @Test
  void aQueryThatWritesRunsToItsEnd() {
    sql(
        "CREATE FUNCTION public.add(n int) RETURNS void LANGUAGE plpgsql AS 'BEGIN INSERT INTO t"
            + " VALUES (n); END'");
    build(
        "SQL CREATE TABLE t (n int)\nSQL SELECT add(n) FROM generate_series(1, 2000) n", Map.of());
    site.storage.extension(PlainSql.class).run("SELECT add(n) FROM generate_series(1, 2000) n");

    assertThat(main.snapshot("HEAD").count("t")).isEqualTo(2_000);
    assertThat(site.storage.store().count("t")).isEqualTo(4_000);
  }
}
