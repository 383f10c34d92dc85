package dev.granary.split.internal.catalog;

import com.google.common.base.Ascii;
import dev.granary.sql.internal.sqlite.SqliteTypes;
import dev.granary.sql.internal.sqlite.Token;
import dev.granary.sql.internal.statement.Sql;
import java.util.ArrayList;
import java.util.List;

/** A stored CREATE TABLE statement, for what no pragma tells and no ALTER TABLE does. */
public final class CreateTable {
  private static final List<String> CONSTRAINT_WORDS =
      List.of("CONSTRAINT", "PRIMARY", "UNIQUE", "CHECK", "FOREIGN");

  private static final List<String> FOREIGN_KEY_WORDS =
      List.of(
          "ON",
          "DELETE",
          "UPDATE",
          "INSERT",
          "SET",
          "CASCADE",
          "RESTRICT",
          "NO",
          "ACTION",
          "MATCH",
          "SIMPLE",
          "FULL",
          "PARTIAL",
          "DEFERRABLE",
          "INITIALLY",
          "DEFERRED",
          "IMMEDIATE");

  private final String sql;

  /** Column definitions and table constraints, each with the comma or parenthesis before it. */
  private final List<List<Token>> parts = new ArrayList<>();

  private final int closingParenthesis;

  public CreateTable(String sql) {
    this.sql = sql;
    int end = sql.length();
    for (Token token : Token.scan(sql)) {
      if (token.depth() == 0 && token.is(")")) {
        end = token.start();
        break;
      }
      if (token.depth() == 0 ? token.is("(") : token.depth() == 1 && token.is(",")) {
        parts.add(new ArrayList<>());
      }
      if (!parts.isEmpty()) {
        parts.get(parts.size() - 1).add(token);
      }
    }
    this.closingParenthesis = end;
  }

  /** Whether a keyword, or a name without quotes, is anywhere among columns and constraints. */
  public boolean mentions(String word) {
    return parts.stream().flatMap(List::stream).anyMatch(token -> token.is(word));
  }

  /** Each CHECK constraint but those of Granary's types: its name, or else its condition. */
  List<String> checks() {
    List<String> checks = new ArrayList<>();
    for (List<Token> part : parts) {
      for (int at = 1; at + 1 < part.size(); at++) {
        if (part.get(at).is("CHECK") && part.get(at).depth() == 1) {
          Token end =
              part.stream()
                  .skip(at + 2L)
                  .filter(token -> token.depth() == 1)
                  .findFirst()
                  .orElseThrow();
          String condition = sql.substring(part.get(at + 1).end(), end.start());
          if (!SqliteTypes.isTypeCheck(Sql.quote(part.get(1).name()), condition)) {
            checks.add(
                at > 2 && part.get(at - 2).is("CONSTRAINT") ? part.get(at - 1).name() : condition);
          }
        }
      }
    }
    return checks;
  }

  /** The collation of the column at a position. */
  public String collation(int column) {
    List<Token> part = parts.get(column);
    String collation = "binary";
    for (int index = 2; index + 1 < part.size(); index++) {
      if (part.get(index).depth() == 1 && part.get(index).is("COLLATE")) {
        collation = part.get(index + 1).name();
      }
    }
    return collation;
  }

  /** The statement with one more table constraint. */
  public String with(String constraint) {
    List<Token> last = parts.get(parts.size() - 1);
    int end = last.get(last.size() - 1).end();
    return sql.substring(0, end) + ",\n  " + constraint + sql.substring(end);
  }

  /** The statement without the foreign keys from these columns to this table. */
  public String withoutForeignKey(List<String> columns, String target) {
    for (List<Token> part : parts) {
      boolean constraint = CONSTRAINT_WORDS.stream().anyMatch(part.get(1)::is);
      for (int at = 2; at + 1 < part.size(); at++) {
        if (part.get(at).is("REFERENCES")
            && Ascii.equalsIgnoreCase(part.get(at + 1).name(), target)
            && sameNames(
                constraint ? namesBefore(part, at) : List.of(part.get(1).name()), columns)) {
          return new CreateTable(cut(part, at, constraint)).withoutForeignKey(columns, target);
        }
      }
    }
    return sql;
  }

  private String cut(List<Token> part, int references, boolean constraint) {
    int first = references;
    while (constraint && !part.get(first).is("FOREIGN")) {
      first--;
    }
    if (first > 2 && part.get(first - 2).is("CONSTRAINT")) {
      first -= 2;
    }
    int end = references + 2;
    while (end < part.size() && continuesForeignKey(part, end)) {
      end++;
    }
    if (first == 1 && end == part.size()) {
      first = 0;
    }
    return sql.substring(0, part.get(first).start())
        + sql.substring(Math.min(part.get(end - 1).end(), closingParenthesis));
  }

  private static boolean continuesForeignKey(List<Token> part, int at) {
    Token token = part.get(at);
    return token.depth() > 1
        || token.is("(")
        || token.is(")")
        || part.get(at - 1).is("SET")
        || (token.is("NOT") && at + 1 < part.size() && part.get(at + 1).is("DEFERRABLE"))
        || FOREIGN_KEY_WORDS.stream().anyMatch(token::is);
  }

  /** The names in the parentheses that close just before a token. */
  private static List<String> namesBefore(List<Token> part, int at) {
    List<String> names = new ArrayList<>();
    for (int index = at - 2; part.get(index).depth() > 1; index--) {
      if (!part.get(index).is(",")) {
        names.add(0, part.get(index).name());
      }
    }
    return names;
  }

  private static boolean sameNames(List<String> left, List<String> right) {
    return Ascii.equalsIgnoreCase(String.join("\0", left), String.join("\0", right));
  }
}
