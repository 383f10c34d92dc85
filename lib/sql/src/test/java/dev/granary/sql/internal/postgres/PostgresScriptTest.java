package dev.granary.sql.internal.postgres;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.sql.internal.statement.ScriptStatement;
import dev.granary.sql.internal.statement.ScriptStatement.Effect;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PostgresScriptTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT 'a;''b', \"c;\"\"\"",
        "SELECT E'\\';', '\\'",
        "SELECT $$;$$, $x$ $$; $x$, a$b$",
        "SELECT /* /* ; */ ; */ 1 -- ;\n + 2",
        "CREATE RULE r AS ON INSERT TO t DO (SELECT 1; SELECT 2)",
        "CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; SELECT 2;"
            + " END"
      })
  void aSemicolonInsideAStatementDoesNotEndIt(String statement) {
    assertThat(PostgresScript.split(";" + statement + "; SELECT 9;"))
        .map(ScriptStatement::sql)
        .containsExactly(statement, "SELECT 9");
  }

  @Test
  void eachStatementHasItsEffectAndLine() {
    assertThat(
            PostgresScript.split(
                "START TRANSACTION;\n"
                    + "WITH d AS (DELETE FROM t) TABLE u; ROLLBACK TO a;\n\n"
                    + "ABORT; CREATE INDEX CONCURRENTLY ON t (a)"))
        .map(statement -> statement.line() + " " + statement.effect())
        .containsExactly(
            "1 " + Effect.BEGIN,
            "2 " + Effect.WRITE_ROWS,
            "2 " + Effect.SESSION,
            "4 " + Effect.ROLLBACK,
            "4 " + Effect.MAINTAIN);
  }
}
