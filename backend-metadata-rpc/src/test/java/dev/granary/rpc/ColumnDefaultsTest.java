package dev.granary.rpc;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.error.BadInputException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A change of type converts a column's default as it does its rows. */
class ColumnDefaultsTest extends RigTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          text DEFAULT '0'                  | integer | 0
          varchar(9) DEFAULT '-7'           | bigint  | -7
          text DEFAULT 'yes'                | boolean | true
          integer DEFAULT 1                 | boolean | true
          integer DEFAULT -3                | text    | -3
          text DEFAULT '2024-02-29'         | date    | 2024-02-29
          text DEFAULT concat('4', '2')     | integer | 42
          serial                            | bigint  | 2
          """)
  void theDefaultFollowsTheRows(String before, String type, String filled) {
    rig.sql("CREATE TABLE t (id int PRIMARY KEY, stock " + before + "); INSERT INTO t VALUES (1)");

    rig.call("columns.patch", "[1, 't', 'stock', {'type': '%s'}]", type);

    assertThat(rig.sql("INSERT INTO t VALUES (2) RETURNING stock::text")).containsExactly(filled);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          text DEFAULT 'none'  | 'type': 'integer'
          numeric DEFAULT 1.5  | 'type': 'integer'
          numeric DEFAULT 1.25 | 'type_options': {'precision': 3, 'scale': 1}
          """)
  void aDefaultThatWouldBeLostIsRefusedUnlessItIsReplaced(String before, String change) {
    rig.sql("CREATE TABLE t (id int PRIMARY KEY, stock " + before + ")");

    rig.refuses(BadInputException.class, "columns.patch", "[1, 't', 'stock', {%s}]", change)
        .hasMessageContaining("default of the column");
    rig.call("columns.patch", "[1, 't', 'stock', {%s, 'default': 4}]", change);

    assertThat(rig.sql("INSERT INTO t VALUES (1) RETURNING stock::int")).containsExactly("4");
  }
}
