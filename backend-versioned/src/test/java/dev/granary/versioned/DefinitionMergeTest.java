package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.granary.versioned.Conflict.Side;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class DefinitionMergeTest extends MergingTest {
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void editsRulesAndReferencesFollowRenamedColumns(boolean oursRenames) {
    String renames =
        "ALTER TABLE t RENAME id TO \"Key\"; ALTER TABLE t RENAME b TO \"order\"; UPDATE t SET"
            + " \"order\" = 'r' WHERE \"Key\" = 3";
    String edits =
        """
        UPDATE t SET b = 'edit' WHERE id = 1; INSERT INTO t VALUES (4, 'a4', 'b4');
        ALTER TABLE t ADD CONSTRAINT short CHECK (length(b) < 9 AND a <> 'b'); CREATE UNIQUE INDEX lowered ON t (lower(b));
        CREATE TABLE child (b int PRIMARY KEY REFERENCES t); INSERT INTO child VALUES (4)
        """;
    diverge(TABLE, oursRenames ? renames : edits, oursRenames ? edits : renames);

    assertMerges();

    assertThat(sql("SELECT \"Key\" || \"order\" FROM t ORDER BY 1"))
        .containsExactly("1edit", "2b2", "3r", "4b4");
    assertThat(
            sql(
                "SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conname IN ('short',"
                    + " 'child_b_fkey') ORDER BY conname"))
        .containsExactly(
            "FOREIGN KEY (b) REFERENCES t(\"Key\")",
            "CHECK (((length(\"order\") < 9) AND (a <> 'b'::text)))");
    assertThat(sql("SELECT pg_get_indexdef('lowered'::regclass)").get(0))
        .endsWith("(lower(\"order\"))");
  }

  @Test
  void columnsThatTradeNamesKeepTheirEdits() {
    diverge(
        TABLE,
        "ALTER TABLE t RENAME a TO c; ALTER TABLE t RENAME b TO a; ALTER TABLE t RENAME c TO b",
        "UPDATE t SET a = 'edit' WHERE id = 1");

    assertMerges();

    assertThat(sql("SELECT b FROM t ORDER BY id")).containsExactly("edit", "a2", "a3");
  }

  @Test
  void columnsAndTablesThatEitherSideAddsOrDropsMerge() {
    diverge(
        TABLE
            + "; CREATE TABLE old (); CREATE TYPE mood AS ENUM ('low'); CREATE TABLE bare (a int);"
            + " INSERT INTO bare VALUES (1)",
        """
        ALTER TABLE t ADD price numeric(5, 2) NOT NULL DEFAULT 1, ADD made timestamptz NOT NULL DEFAULT clock_timestamp(), ADD note text;
        UPDATE t SET price = 2 WHERE id = 1; INSERT INTO t (id) VALUES (4); DROP TABLE old; ALTER TYPE mood ADD VALUE 'ours';
        CREATE TABLE twice (id int PRIMARY KEY, a int); INSERT INTO twice VALUES (1, 1); INSERT INTO bare VALUES (2); COMMENT ON TABLE t IS 'Ours'
        """,
        """
        CREATE TYPE state AS ENUM ('new', 'old'); ALTER TYPE mood ADD VALUE 'theirs';
        ALTER TABLE t DROP a, ADD state state DEFAULT 'new', ADD number serial UNIQUE, ADD note text;
        UPDATE t SET note = 'n', state = 'old' WHERE id = 1; DELETE FROM t WHERE id = 3; INSERT INTO t (id) VALUES (5);
        CREATE TABLE twice (id int PRIMARY KEY, b int); INSERT INTO twice VALUES (2, 2); ALTER TABLE bare ADD b int DEFAULT 7
        """);

    assertMerges();

    sql("INSERT INTO t (id) VALUES (6)");
    assertThat(rows("(SELECT id, b, price, note, state, number FROM t WHERE id < 6)"))
        .containsExactly(
            "(1,b1,2.00,n,old,1)", "(2,b2,1.00,,new,2)", "(4,,1.00,,new,5)", "(5,,1.00,,new,4)");
    assertThat(rows("twice")).containsExactly("(1,1,)", "(2,,2)");
    assertThat(rows("bare")).containsExactly("(1,7)", "(2,7)");
    assertThat(
            sql(
                "SELECT concat(to_regclass('old'), enum_range(NULL::mood),"
                    + " obj_description('t'::regclass))"))
        .containsExactly("{low,theirs,ours}Ours");
  }

  @Test
  void rowsFollowAColumnToItsNewTypeOrAreAConflict() {
    diverge(
        "CREATE TABLE t (id int PRIMARY KEY, a text, b numeric(5, 1)); INSERT INTO t VALUES (1,"
            + " '1', 1), (2, '2', 2)",
        "ALTER TABLE t ALTER id TYPE bigint, ALTER a TYPE int USING a::int, ALTER b TYPE numeric(6,"
            + " 2)",
        "UPDATE t SET a = '07', b = 1.5 WHERE id = 1; DELETE FROM t WHERE id = 2");
    assertMerges();
    assertThat(rows("t")).containsExactly("(1,7,1.50)");

    main.checkout("side", false);
    site.commit("INSERT INTO t VALUES (3, 'three')");
    main.checkout("main", false);
    assertStops("CHECK t []").settle(Side.OURS);
    assertThat(main.commit("Ours").image().parents()).hasSize(2);
    assertThat(rows("t")).containsExactly("(1,7,1.50)");
  }

  static Stream<Arguments> clashes() {
    return Stream.of(
        arguments(
            "ALTER TABLE t DROP b; UPDATE t SET a = 'o' WHERE id = 1",
            "UPDATE t SET b = 't' WHERE id = 1",
            "dropped in ours",
            "(1,o)",
            "(1,o,t)"),
        arguments(
            "ALTER TABLE t DROP b, ADD c text",
            "UPDATE t SET b = 't' WHERE id = 1",
            "dropped in ours",
            "(1,a1,)",
            "(1,a1,,t)"),
        arguments(
            "CREATE INDEX ON t (b)",
            "ALTER TABLE t DROP b",
            "dropped in theirs",
            "(1,a1,b1)",
            "(1,a1)"),
        arguments(
            "ALTER TABLE t RENAME a TO x; UPDATE t SET b = 'o'",
            "ALTER TABLE t RENAME a TO y",
            "name of column",
            "(1,a1,o)",
            "(1,a1,o)"),
        arguments(
            "ALTER TABLE t RENAME a TO x",
            "ALTER TABLE t ADD x int",
            "different columns",
            "(1,a1,b1)",
            "(1,a1,b1,)"),
        arguments(
            "ALTER TABLE t ADD c numeric",
            "ALTER TABLE t ADD c text DEFAULT '1'; UPDATE t SET a = 't'",
            "type of column",
            "(1,t,b1,1)",
            "(1,t,b1,)"),
        arguments(
            "UPDATE t SET b = 'o'",
            "ALTER TABLE t DROP CONSTRAINT t_pkey, ADD PRIMARY KEY (a)",
            "key has changed",
            "(1,a1,o)",
            "(1,a1,b1)"),
        arguments(
            "UPDATE t SET b = 'o'",
            "DROP TABLE t; CREATE VIEW gone AS SELECT",
            "dropped or renamed in theirs",
            "(1,a1,o)",
            null),
        arguments(
            "CREATE TABLE child (id int REFERENCES t)",
            "DROP TABLE t",
            "referred to in ours",
            "(1,a1,b1)",
            null));
  }

  @ParameterizedTest
  @MethodSource("clashes")
  void definitionsThatCannotBothHoldAreSettledForASide(
      String ours, String theirs, String reason, String forOurs, String forTheirs) {
    diverge(TABLE, ours, theirs);
    String before = main.image("HEAD").id();

    for (Side side : Side.values()) {
      main.checkout(before, false);
      assertThat(main.merge("side").outcome()).isEqualTo(Merge.Outcome.CONFLICTS);
      PendingMerge merge = main.pendingMerge().orElseThrow();
      assertThat(merge.conflicts().toList())
          .singleElement()
          .matches(conflict -> conflict.kind() == Conflict.Kind.DEFINITION)
          .extracting(Conflict::reason)
          .asString()
          .contains(reason);
      assertThat(merge.settle(side)).isZero();
      assertThat(merge.finish().outcome()).isEqualTo(Merge.Outcome.COMMITTED);
      assertThat(site.storage.metadata().find("t").map(table -> rows("t").get(0)).orElse(null))
          .isEqualTo(side == Side.OURS ? forOurs : forTheirs);
    }
  }

  @Test
  void aPartitionThatOneSideAddsGetsTheOthersColumn() {
    diverge(
        "CREATE TABLE t (id int PRIMARY KEY) PARTITION BY RANGE (id); CREATE TABLE low PARTITION OF"
            + " t FOR VALUES FROM (0) TO (10); INSERT INTO t VALUES (1)",
        "ALTER TABLE t ADD a int DEFAULT 7",
        "CREATE TABLE high PARTITION OF t FOR VALUES FROM (10) TO (20); INSERT INTO t VALUES (11)");

    assertMerges();

    assertThat(rows("high")).containsExactly("(11,7)");
  }

  @Test
  void everyKindOfDefinitionComesThroughAMergeUnchanged() {
    site.commit(TABLE.replace(" t ", " plain "));
    main.branch("side", "HEAD");
    site.script("every-type.sql");
    site.script("definitions.sql");
    main.commit("All");
    String edit = "UPDATE plain SET a = 'x'";
    sql(edit);
    List<String> expected = site.dump();
    main.checkout("side", true);
    site.commit(edit);

    assertThat(main.merge("main").outcome()).isEqualTo(Merge.Outcome.COMMITTED);

    assertThat(site.dump()).containsExactlyElementsOf(expected);
  }
}
