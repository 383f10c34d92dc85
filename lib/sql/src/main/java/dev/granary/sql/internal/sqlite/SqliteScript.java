package dev.granary.sql.internal.sqlite;

import dev.granary.sql.internal.statement.ScriptStatement;
import dev.granary.sql.internal.statement.ScriptStatement.Effect;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Splits a script into statements, and tells what each does. */
final class SqliteScript {
  private SqliteScript() {}

  static List<ScriptStatement> split(String script) {
    List<Token> tokens = Token.scan(script);
    List<ScriptStatement> statements = new ArrayList<>();
    int first = 0;
    int line = 1;
    int counted = 0;
    for (int index = 0; index <= tokens.size(); index++) {
      if (index < tokens.size()
          && !(tokens.get(index).is(";") && isComplete(tokens.subList(first, index)))) {
        continue;
      }
      if (index > first) {
        int start = tokens.get(first).start();
        line += (int) script.substring(counted, start).chars().filter(unit -> unit == '\n').count();
        counted = start;
        String sql = script.substring(start, tokens.get(index - 1).end());
        statements.add(new ScriptStatement(sql, effect(tokens.subList(first, index)), line));
      }
      first = index + 1;
    }
    return statements;
  }

  /** A trigger's body has semicolons of its own, and ends with "; END". */
  private static boolean isComplete(List<Token> tokens) {
    int size = tokens.size();
    boolean trigger =
        size > 2
            && tokens.get(0).is("CREATE")
            && (tokens.get(1).is("TRIGGER") || tokens.get(2).is("TRIGGER"));
    return !trigger || (tokens.get(size - 1).is("END") && tokens.get(size - 2).is(";"));
  }

  private static Effect effect(List<Token> tokens) {
    return switch (verb(tokens)) {
      case "INSERT", "REPLACE", "UPDATE", "DELETE" -> Effect.WRITE_ROWS;
      case "CREATE", "ALTER", "DROP", "ANALYZE", "REINDEX" -> Effect.CHANGE_SCHEMA;
      case "BEGIN" -> Effect.BEGIN;
      case "COMMIT", "END" -> Effect.COMMIT;
      case "ROLLBACK" ->
          tokens.stream().anyMatch(token -> token.is("TO")) ? Effect.SESSION : Effect.ROLLBACK;
      case "VACUUM" -> Effect.MAINTAIN;
      case "PRAGMA", "ATTACH", "DETACH", "SAVEPOINT", "RELEASE" -> Effect.SESSION;
      // Queries, and what SQLite will refuse anyway.
      default -> Effect.READ;
    };
  }

  /** The first keyword or, after WITH, the one that follows the last common table. */
  private static String verb(List<Token> tokens) {
    Token verb = tokens.get(0);
    if (verb.is("WITH")) {
      for (int index = 1; index < tokens.size(); index++) {
        Token before = tokens.get(index - 1);
        verb = tokens.get(index);
        if (before.is(")") && before.depth() == 0 && !verb.is(",") && !verb.is("AS")) {
          break;
        }
      }
    }
    return verb.text().toUpperCase(Locale.ROOT);
  }
}
