package dev.granary.sql.internal.postgres;

import dev.granary.sql.internal.statement.ScriptStatement;
import dev.granary.sql.internal.statement.ScriptStatement.Effect;
import java.util.ArrayList;
import java.util.List;

/** Splits a script into statements, and tells what each does. */
final class PostgresScript {
  private PostgresScript() {}

  static List<ScriptStatement> split(String script) {
    List<Lexeme> all = Lexeme.scan(script);
    List<ScriptStatement> statements = new ArrayList<>();
    int first = 0;
    int line = 1;
    int counted = 0;
    while (first < all.size()) {
      int end = endOfStatement(all, first);
      if (end > first) {
        int start = all.get(first).start();
        line += (int) script.substring(counted, start).chars().filter(unit -> unit == '\n').count();
        counted = start;
        statements.add(
            new ScriptStatement(
                script.substring(start, all.get(end - 1).end()),
                effect(all.subList(first, end)),
                line));
      }
      first = end + 1;
    }
    return statements;
  }

  /** A rule's actions in parentheses, and a body in BEGIN ATOMIC, have semicolons of their own. */
  private static int endOfStatement(List<Lexeme> all, int first) {
    int blocks = 0;
    for (int at = first; at < all.size(); at++) {
      Lexeme next = all.get(at);
      if (next.is(";") && blocks == 0 && next.depth() <= all.get(first).depth()) {
        return at;
      }
      if ((next.is("ATOMIC") && at > first && all.get(at - 1).is("BEGIN"))
          || (blocks > 0 && next.is("CASE"))) {
        blocks++;
      } else if (blocks > 0 && next.is("END")) {
        blocks--;
      }
    }
    return all.size();
  }

  private static Effect effect(List<Lexeme> words) {
    boolean outsideTransactions =
        !words.get(0).is("REFRESH")
            && words.stream().limit(4).anyMatch(word -> word.is("CONCURRENTLY"));
    if (outsideTransactions || (words.size() > 1 && words.get(1).is("DATABASE"))) {
      return Effect.MAINTAIN;
    }
    return switch (words.get(0).folded()) {
      case "insert", "update", "delete", "merge" -> Effect.WRITE_ROWS;
      case "with" ->
          words.stream()
                  .anyMatch(word -> word.is("INSERT") || word.is("UPDATE") || word.is("DELETE"))
              ? Effect.WRITE_ROWS
              : Effect.READ;
      case "select", "values", "table", "show", "explain", "(" -> Effect.READ;
      case "begin", "start" -> Effect.BEGIN;
      case "commit", "end" -> Effect.COMMIT;
      case "rollback", "abort" ->
          words.stream().anyMatch(word -> word.is("TO")) ? Effect.SESSION : Effect.ROLLBACK;
      case "vacuum" -> Effect.MAINTAIN;
      case "set", "reset", "savepoint", "release", "prepare", "discard" -> Effect.SESSION;
      default -> Effect.CHANGE_SCHEMA;
    };
  }
}
