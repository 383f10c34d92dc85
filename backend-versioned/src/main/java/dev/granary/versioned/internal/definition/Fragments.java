package dev.granary.versioned.internal.definition;

import dev.granary.error.CorruptException;
import dev.granary.sql.internal.postgres.Lexeme;
import java.util.List;

/**
 * Keeps SQL that comes from elsewhere, such as a remote's definition, inside the place that it is
 * put in.
 */
public final class Fragments {
  private static final String END = "\n;";

  private Fragments() {}

  /** Whether every quote, comment and parenthesis is closed, and no statement ends. */
  public static boolean isContained(String sql) {
    List<Lexeme> lexemes = Lexeme.scan(sql + END);
    if (lexemes.isEmpty()) {
      return false;
    }
    Lexeme last = lexemes.get(lexemes.size() - 1);
    return last.start() == sql.length() + 1
        && last.depth() == 0
        && lexemes.stream().filter(lexeme -> lexeme.is(";")).count() == 1
        && lexemes.stream().allMatch(lexeme -> lexeme.depth() >= 0);
  }

  /** A piece of a definition, with a line break after it that ends any comment. */
  public static String checked(String sql) {
    if (!isContained(sql)) {
      throw new CorruptException(
          "A stored definition holds SQL that reaches outside its place. Do not use the image.");
    }
    return sql + "\n";
  }
}
