package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.value.Key;
import dev.granary.value.Row;
import dev.granary.versioned.Conflict.Side;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MergeTest extends MergingTest {
  @Test
  void editsToDifferentCellsCombineAndEqualOnesAgree() {
    diverge(
        TABLE,
        "UPDATE t SET a = 'ours' WHERE id = 1; UPDATE t SET b = NULL WHERE id = 2; DELETE FROM t"
            + " WHERE id = 3; INSERT INTO t VALUES (4, 'x', 'x'), (5, 'o', 'o')",
        "UPDATE t SET b = 'theirs' WHERE id = 1; UPDATE t SET b = NULL WHERE id = 2; DELETE FROM t"
            + " WHERE id = 3; INSERT INTO t VALUES (4, 'x', 'x'), (6, 't', 't')");
    List<String> parents = List.of(main.image("main").id(), main.image("side").id());

    assertMerges();

    assertThat(rows("t"))
        .containsExactly("(1,ours,theirs)", "(2,a2,)", "(4,x,x)", "(5,o,o)", "(6,t,t)");
    assertThat(main.image("main").parents()).isEqualTo(parents);
    assertThat(main.image("main").message()).isEqualTo("Merge side into main");
    assertThat(main.merge("side").outcome()).isEqualTo(Merge.Outcome.UP_TO_DATE);
    main.checkout("side", false);
    assertThat(main.merge("main").outcome()).isEqualTo(Merge.Outcome.FAST_FORWARD);
    assertThat(main.image("side").branches()).containsExactly("main", "side");
    assertThat(rows("t")).hasSize(5);
  }

  @Test
  void conflictsShowAllThreeRowsSurviveARestartAndAreSettledByRow() {
    diverge(
        TABLE,
        "UPDATE t SET a = 'o' WHERE id < 3; DELETE FROM t WHERE id = 3; INSERT INTO t VALUES (4,"
            + " 'o', 'same')",
        "UPDATE t SET a = 't', b = 'kept'; INSERT INTO t VALUES (4, 't', 'same')");
    assertStops("CELL t [1]", "CELL t [2]", "EDIT_AND_DELETE t [3]", "TWO_INSERTS t [4]");
    site.reopen(Map.of());
    main = site.main;
    PendingMerge merge = main.pendingMerge().orElseThrow();
    Row.Shape shape = Row.Shape.of("id", "a", "b");

    assertThat(merge.conflicts().findFirst())
        .contains(
            new Conflict(
                "t",
                Conflict.Kind.CELL,
                Row.of("id", 1),
                List.of("a"),
                "Both sides changed the same cells.",
                Optional.of(shape.row(1, "a1", "b1")),
                Optional.of(shape.row(1, "o", "b1")),
                Optional.of(shape.row(1, "t", "kept"))));
    assertThat(main.status().merging()).isTrue();
    assertRefused(BadInputException.class, () -> main.commit("Too soon"), "conflicts");
    assertRefused(BadInputException.class, () -> main.checkout("side", false), "merge in progress");
    assertRefused(BadInputException.class, () -> main.merge("side"), "merge in progress");
    assertRefused(
        NotFoundException.class,
        () -> merge.settle("t", Key.of(9), Resolution.DELETE),
        "no conflict");
    assertRefused(NotFoundException.class, () -> merge.settle("u", Side.OURS), "\"t\"");
    assertRefused(
        BadInputException.class,
        () -> merge.settle("t", Key.of(1), Resolution.of(Row.of("c", "x"))),
        "no column");
    assertRefused(
        BadInputException.class,
        () -> merge.settle("t", Key.of("one"), Resolution.DELETE),
        "number");

    assertThat(merge.settle("t", Key.of(1), Resolution.of(Side.OURS))).isEqualTo(3);
    assertThat(merge.settle("t", Key.of("2"), Resolution.of(Row.of("b", "no help")))).isEqualTo(3);
    assertThat(merge.settle("t", Key.of(2), Resolution.of(Row.of("a", "it's mine")))).isEqualTo(2);
    assertThat(merge.settle("t", Key.of(3), Resolution.of(Side.THEIRS))).isEqualTo(1);
    assertThat(merge.settle("t", Key.of(4), Resolution.DELETE)).isZero();
    assertThat(main.commit("Settled").image().parents()).hasSize(2);

    assertThat(rows("t"))
        .containsExactly("(1,o,kept)", "(2,\"it's mine\",\"no help\")", "(3,t,kept)");
    assertRefused(NotFoundException.class, merge::finish, "has ended");
  }

  @Test
  void whatIsWrittenDuringAMergeCountsAsOursUnlessItIsAborted() {
    diverge(
        TABLE,
        "UPDATE t SET a = 'o' WHERE id = 1",
        "UPDATE t SET a = 't' WHERE id = 1; DELETE FROM t WHERE id = 2");
    List<String> before = site.dump();
    String edit = "UPDATE t SET a = 't' WHERE id = 1; INSERT INTO t VALUES (7)";

    PendingMerge first = assertStops("CELL t [1]");
    sql(edit + "; CREATE TABLE scratch ()");
    first.abort();
    assertThat(site.dump()).isEqualTo(before);
    assertThat(main.status().isClean()).isTrue();

    PendingMerge second = assertStops("CELL t [1]");
    sql(edit);
    second.abortKeepingChanges();
    assertRefused(BadInputException.class, () -> main.merge("side"), "uncommitted");
    main.checkout("main", true);

    PendingMerge third = assertStops("CELL t [1]");
    sql(edit);
    assertCommitted(third.finish());
    assertThat(rows("t")).containsExactly("(1,t,b1)", "(3,a3,b3)", "(7,,)");
  }

  @Test
  void rowsWithoutAKeyMergeByTheirCounts() {
    diverge(
        "CREATE TABLE t (a text); INSERT INTO t VALUES ('both'), ('less'), ('less'), ('less'),"
            + " ('gone'), (NULL)",
        "INSERT INTO t VALUES ('both'), ('new'), ('less'), (NULL); DELETE FROM t WHERE a = 'gone'",
        "INSERT INTO t VALUES ('both'), ('new'), ('new'); DELETE FROM t WHERE a = 'less'");

    assertMerges();

    assertThat(rows("t"))
        .containsExactly("()", "()", "(both)", "(both)", "(less)", "(new)", "(new)", "(new)");
  }

  @Test
  void rulesAreCheckedOnTheResultAlone() {
    diverge(
        "CREATE TABLE t (id int PRIMARY KEY, rank int UNIQUE, next int REFERENCES t); INSERT INTO t"
            + " VALUES (1, 1, NULL), (2, 2, 1)",
        "INSERT INTO t VALUES (3, 3, 2)",
        "UPDATE t SET rank = NULL; UPDATE t SET rank = 3 - id; INSERT INTO t VALUES (5, 5, 4), (4,"
            + " 4, 5)");

    assertMerges();

    assertThat(rows("t")).containsExactly("(1,2,)", "(2,1,1)", "(3,3,2)", "(4,4,5)", "(5,5,4)");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "ON DELETE CASCADE", "ON DELETE SET NULL", "DEFERRABLE INITIALLY DEFERRED"})
  void aReferenceToARowThatTheOtherSideDeletedIsAConflict(String action) {
    diverge(
        TABLE
            + "; CREATE TABLE child (id int PRIMARY KEY, t int REFERENCES t "
            + action
            + "); INSERT INTO child VALUES (1, 1)",
        "INSERT INTO child VALUES (2, 2)",
        "DELETE FROM t WHERE id > 1; UPDATE child SET t = NULL");

    PendingMerge merge = assertStops("REFERENCE child [2]", "REFERENCE t [2]");
    assertThat(merge.finish().outcome()).isEqualTo(Merge.Outcome.CONFLICTS);
    assertThat(merge.settle("t", Key.of(2), Resolution.of(Side.OURS))).isZero();
    assertCommitted(merge.finish());

    assertThat(rows("t")).containsExactly("(1,a1,b1)", "(2,a2,b2)");
    assertThat(rows("child")).containsExactly("(1,)", "(2,2)");
  }

  @Test
  void aResultThatBreaksARuleIsAConflictInEachRowThatHasAPart() {
    diverge(
        """
        CREATE TABLE t (id int PRIMARY KEY, code text, low int, high int, note varchar(9), CHECK (low < high));
        CREATE UNIQUE INDEX ON t (lower(code)) WHERE id > 0;
        CREATE TABLE bare (code int UNIQUE, note text);
        INSERT INTO t VALUES (1, 'a', 1, 9, 'n')
        """,
        "UPDATE t SET low = 6; INSERT INTO t VALUES (2, 'B', 1, 2, 'n'), (0, 'b', 1, 2, 'n'); ALTER"
            + " TABLE t ALTER note SET NOT NULL, ALTER note TYPE varchar(2); INSERT INTO bare"
            + " VALUES (1, 'o')",
        "UPDATE t SET high = 4; INSERT INTO t VALUES (3, 'b', 1, 2, 'n'), (4, NULL, 1, 2, NULL),"
            + " (5, NULL, 1, 2, 'long'); INSERT INTO bare VALUES (1, 't'), (2, 't')");

    assertThat(main.merge("side").conflicts()).isEqualTo(7);
    assertThat(conflicts())
        .contains("CHECK t [1]", "UNIQUE t [2]", "UNIQUE t [3]", "CHECK t [4]", "CHECK t [5]");
    PendingMerge merge = main.pendingMerge().orElseThrow();
    assertThat(merge.settle(Side.THEIRS)).as("rows of theirs that break our rules").isEqualTo(2);
    merge.settle("t", Key.of(4), Resolution.of(Row.of("note", "ok")));
    merge.settle("t", Key.of(5), Resolution.DELETE);
    assertCommitted(merge.finish());

    assertThat(rows("t"))
        .containsExactly("(0,b,1,2,n)", "(1,a,1,4,n)", "(3,b,1,2,n)", "(4,,1,2,ok)");
    assertThat(rows("bare")).containsExactly("(1,t)", "(2,t)");
  }

  @Test
  void rowsThatExcludeEachOtherAreBothConflicts() {
    diverge(
        "CREATE TABLE t (id int PRIMARY KEY, span int4range, EXCLUDE USING gist (span WITH &&))",
        "INSERT INTO t VALUES (1, '[1,5)')",
        "INSERT INTO t VALUES (2, '[4,8)')");

    PendingMerge merge = assertStops("CHECK t [1]", "CHECK t [2]");
    merge.settle("t", Side.THEIRS);
    assertCommitted(merge.finish());
    assertThat(rows("t")).containsExactly("(2,\"[4,8)\")");
  }

  @Test
  void cellsOfEveryTypeMergeAndShowInConflicts() {
    diverge(
        """
        CREATE TYPE mood AS ENUM ('low', 'high');
        CREATE TABLE "t's?" (day date, tag bytea, at timestamptz, price numeric(6, 2), doc json, mood mood, spot point, ok boolean,
          twice numeric GENERATED ALWAYS AS (price * 2) STORED, PRIMARY KEY (tag, day));
        INSERT INTO "t's?" VALUES ('2024-02-29', '\\x00ff', '2024-01-01 10:00Z', 1, '{}', 'low', '(1,1)', true)
        """,
        "UPDATE \"t's?\" SET price = 2, doc = '{\"a\":  1}', at = 'infinity'",
        "UPDATE \"t's?\" SET price = 3, mood = 'high', spot = '(2,2)', ok = false");
    main.merge("side");
    PendingMerge merge = main.pendingMerge().orElseThrow();
    Conflict conflict = merge.conflicts().findFirst().orElseThrow();

    assertThat(conflict.columns()).containsExactly("price");
    assertThat(conflict.key())
        .isEqualTo(Row.of("tag", new byte[] {0, -1}, "day", LocalDate.of(2024, 2, 29)));
    assertThat(conflict.theirs().orElseThrow().asMap())
        .containsEntry("at", Instant.parse("2024-01-01T10:00:00Z"))
        .containsEntry("price", new BigDecimal("3.00"))
        .containsEntry("ok", false);
    assertThat(conflict.ours().orElseThrow().get("at")).isEqualTo("infinity");
    merge.settle(
        "t's?",
        Key.of(conflict.key().asMap().values().toArray()),
        Resolution.of(Row.of("price", "2.5")));
    assertCommitted(merge.finish());
    assertThat(sql("SELECT concat_ws(' ', at, price, doc, mood, spot, ok, twice) FROM \"t's?\""))
        .containsExactly("infinity 2.50 {\"a\":  1} high (2,2) f 5.00");
  }

  @Test
  void mergesThatHaveCrossedUseTheMergeOfTheirAncestors() {
    diverge(TABLE, "UPDATE t SET a = 'o' WHERE id = 1", "UPDATE t SET a = 't' WHERE id = 2");
    String ours = main.image("main").id();
    main.merge("side");
    site.commit("UPDATE t SET a = 'a2' WHERE id = 2");
    main.checkout("side", false);
    main.merge(ours);
    site.commit("UPDATE t SET a = 'a1' WHERE id = 1");
    main.checkout("main", false);

    assertMerges();

    assertThat(rows("t")).containsExactly("(1,a1,b1)", "(2,a2,b2)", "(3,a3,b3)");
  }

  @Test
  void revertAndCherryPickTakeOneImagesChange() {
    diverge(TABLE, "UPDATE t SET a = 'o' WHERE id = 1", "DELETE FROM t WHERE id = 3");
    main.checkout("side", false);
    sql("UPDATE t SET b = 'picked' WHERE id = 1");
    main.commit("Pick me", "Ann");
    main.checkout("main", false);

    assertCommitted(main.cherryPick("side"));
    assertThat(main.image("HEAD"))
        .extracting(Image::author, Image::message, image -> image.parents().size())
        .containsExactly("Ann", "Pick me", 1);
    assertThat(main.cherryPick("side").outcome()).isEqualTo(Merge.Outcome.UP_TO_DATE);
    assertCommitted(main.revert("HEAD~1"));
    assertThat(rows("t")).containsExactly("(1,a1,picked)", "(2,a2,b2)", "(3,a3,b3)");

    site.commit("UPDATE t SET b = 'later' WHERE id = 1");
    assertThat(main.revert("HEAD~2").conflicts()).isEqualTo(1);
    main.checkout("main", true);
    assertThat(main.pendingMerge()).isEmpty();
    assertRefused(BadInputException.class, () -> main.revert(Image.EMPTY_ID), "empty image");
  }

  @Test
  void blameLooksThroughMergesAndRenames() {
    diverge(
        TABLE + "; INSERT INTO t VALUES (4, 'a4', 'b4')",
        "UPDATE t SET a = 'o' WHERE id IN (1, 3)",
        "UPDATE t SET b = 't' WHERE id IN (2, 3); INSERT INTO t VALUES (5)");
    main.merge("side");
    List<String> images =
        Stream.of("main~1", "side", "main", "main~2", "side")
            .map(ref -> main.image(ref).id())
            .toList();
    site.commit("ALTER TABLE t RENAME a TO c; ALTER TABLE t ADD d int DEFAULT 7");

    try (Stream<Blame> rows = main.blame("t", "HEAD")) {
      assertThat(rows.map(row -> row.key().get("id") + " " + row.image().id()))
          .containsExactlyElementsOf(
              IntStream.range(0, 5).mapToObj(at -> at + 1 + " " + images.get(at)).toList());
    }
    assertRefused(NotFoundException.class, () -> main.blame("u", "HEAD"), "\"t\"");
  }

  @Test
  void aMergeReadsRowsInProportionToTheChanges() {
    diverge(
        "CREATE TABLE t (id int PRIMARY KEY, a int, b int); INSERT INTO t SELECT n, 0, 0 FROM"
            + " generate_series(1, 60000) n; ANALYZE t",
        "UPDATE t SET a = 1 WHERE id <= 20",
        "UPDATE t SET b = 1 WHERE id BETWEEN 11 AND 30");
    long before = rowsRead();

    assertThat(main.merge("side").outcome()).isEqualTo(Merge.Outcome.COMMITTED);

    assertThat(rowsRead() - before).isBetween(20L, 5_000L);
    assertThat(sql("SELECT sum(a) || ' ' || sum(b) FROM t")).containsExactly("20 20");
  }
}
