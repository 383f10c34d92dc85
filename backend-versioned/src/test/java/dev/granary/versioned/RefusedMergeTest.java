package dev.granary.versioned;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.value.Key;
import dev.granary.value.Row;
import dev.granary.versioned.Conflict.Side;
import org.junit.jupiter.api.Test;

/** Results that PostgreSQL refuses for reasons that no rule of the table spells out. */
class RefusedMergeTest extends MergingTest {
  @Test
  void aRowWithALabelThatTheOtherSideRenamedIsAConflict() {
    diverge(
        "CREATE TYPE mood AS ENUM ('low', 'high'); CREATE TABLE t (id int PRIMARY KEY, a mood, b"
            + " mood[]); INSERT INTO t VALUES (1, 'low', '{}')",
        "ALTER TYPE mood RENAME VALUE 'low' TO 'calm'",
        "INSERT INTO t VALUES (2, 'low', '{}'), (3, 'high', '{low}'), (4, 'high', '{}')");

    PendingMerge merge = assertStops("CHECK t [2]", "CHECK t [3]");
    assertThat(merge.conflicts()).allMatch(conflict -> conflict.reason().contains("\"low\""));
    merge.settle("t", Key.of(2), Resolution.of(Row.of("a", "calm")));
    merge.settle("t", Key.of(3), Resolution.of(Side.OURS));

    assertCommitted(merge.finish());
    assertThat(rows("t")).containsExactly("(1,calm,{})", "(2,calm,{})", "(4,high,{})");
  }

  @Test
  void soAreRowsThatADomainFormulaOrExclusionRefusesAndATableThatCannotBeMade() {
    diverge(
        """
        CREATE DOMAIN size AS int; CREATE TYPE mood AS ENUM ('low'); CREATE TABLE sized (a size);
        CREATE TABLE ratio (id int PRIMARY KEY, a int, b int, c int GENERATED ALWAYS AS (6 / (a - b)) STORED); INSERT INTO ratio VALUES (1, 1, 3);
        CREATE TABLE stay (id int PRIMARY KEY, days int4range, EXCLUDE USING gist (days WITH &&))\
        """,
        "INSERT INTO sized VALUES (-1); UPDATE ratio SET a = 2; INSERT INTO stay VALUES (1,"
            + " '[1,5)'); ALTER TYPE mood RENAME VALUE 'low' TO 'calm'",
        "ALTER DOMAIN size ADD CHECK (VALUE > 0); UPDATE ratio SET b = 2; INSERT INTO stay VALUES"
            + " (2, '[4,9)'); CREATE TABLE late (a mood DEFAULT 'low')");

    assertThat(main.merge("side").outcome()).isEqualTo(Merge.Outcome.CONFLICTS);

    assertThat(conflicts())
        .map(conflict -> conflict.replaceFirst("\\w{64}", "digest"))
        .containsExactlyInAnyOrder(
            "CHECK sized [digest]",
            "CHECK ratio [1]",
            "CHECK stay [1]",
            "CHECK stay [2]",
            "CHECK late []");
  }
}
