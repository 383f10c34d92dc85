package dev.granary.sql.internal.sqlite;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.sql.internal.statement.ScriptStatement;
import dev.granary.sql.internal.statement.ScriptStatement.Effect;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SqliteScriptTest {
  @Test
  void semicolonsInTextNamesCommentsAndTriggersEndNothing() {
    String trigger =
        "CREATE TEMP TRIGGER t AFTER INSERT ON a BEGIN SELECT CASE WHEN 1 THEN 2 END; SELECT 1;"
            + " END";
    String script =
        "SELECT 'a;''b', \"c;\", [d;], `e;` /* ; */ ;; -- ;\n\n" + trigger + ";\nDELETE FROM a";

    assertThat(SqliteScript.split(script))
        .containsExactly(
            new ScriptStatement("SELECT 'a;''b', \"c;\", [d;], `e;`", Effect.READ, 1),
            new ScriptStatement(trigger, Effect.CHANGE_SCHEMA, 3),
            new ScriptStatement("DELETE FROM a", Effect.WRITE_ROWS, 4));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "with a(x) as (select 1), b as (select 2) insert into t select * from a | WRITE_ROWS",
        "WITH \"delete\" AS (SELECT 1) SELECT * FROM \"delete\" | READ",
        "/* insert */ select 1 | READ",
        "replace into t values (1) | WRITE_ROWS",
        "rollback to a | SESSION",
        "rollback | ROLLBACK",
        "vacuum | MAINTAIN"
      })
  void theVerbDecidesTheEffect(String sql, Effect effect) {
    assertThat(SqliteScript.split(sql)).extracting(ScriptStatement::effect).containsExactly(effect);
  }

  @Test
  void anyTextSplitsIntoPiecesOfItself() {
    List<String> pieces =
        List.of(
            "'",
            "\"",
            "[",
            "]",
            ";",
            "(",
            ")",
            "--",
            "/*",
            "*/",
            "\n",
            " END",
            "CREATE TRIGGER ",
            "WITH ",
            "a");
    Random random = new Random(1);
    for (int round = 0; round < 5_000; round++) {
      String script =
          random
              .ints(random.nextInt(12), 0, pieces.size())
              .mapToObj(pieces::get)
              .collect(joining());
      assertThat(SqliteScript.split(script))
          .allSatisfy(statement -> assertThat(script).contains(statement.sql()));
    }
  }
}
