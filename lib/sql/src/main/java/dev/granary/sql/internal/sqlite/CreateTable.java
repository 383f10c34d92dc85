package dev.granary.sql.internal.sqlite;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Ascii;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.Lists;
import com.google.common.collect.Multiset;
import dev.granary.schema.Column;
import dev.granary.sql.internal.statement.Sql;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** A stored CREATE TABLE statement, for what no pragma tells and no ALTER TABLE does. */
public final class CreateTable {
  private static final List<String> CONSTRAINT_WORDS =
      List.of("CONSTRAINT", "PRIMARY", "UNIQUE", "CHECK", "FOREIGN");

  private static final List<String> COLUMN_WORDS =
      List.of("NOT", "NULL", "DEFAULT", "COLLATE", "REFERENCES", "GENERATED", "AS");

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

  /**
   * A CHECK constraint.
   *
   * @param name its own, or one that is made up for it
   * @param label its own name, or else its condition
   */
  public record CheckClause(String name, String label, String condition, int start, int end) {}

  /** Each CHECK constraint but those of Granary's types. */
  public List<CheckClause> checks() {
    List<CheckClause> checks = new ArrayList<>();
    Multiset<String> madeUp = HashMultiset.create();
    for (List<Token> part : parts) {
      boolean constraint = CONSTRAINT_WORDS.stream().anyMatch(part.get(1)::is);
      List<List<Token>> clauses = clauses(part);
      for (List<Token> clause : clauses) {
        if (keyword(clause).is("CHECK") && !isTypeCheck(part, clause)) {
          String stem = constraint ? "check" : part.get(1).name() + "_check";
          boolean named = clause.get(0).is("CONSTRAINT");
          int earlier = named ? 0 : madeUp.add(stem, 1);
          String name = named ? clause.get(1).name() : earlier == 0 ? stem : stem + earlier;
          int start = (constraint && clauses.size() == 1 ? part : clause).get(0).start();
          checks.add(
              new CheckClause(
                  name,
                  named ? name : condition(clause),
                  condition(clause),
                  start,
                  clause.get(clause.size() - 1).end()));
        }
      }
    }
    return checks;
  }

  /** The statement without the checks of some names. */
  public String withoutChecks(Collection<String> names) {
    StringBuilder rest = new StringBuilder(sql);
    Lists.reverse(checks()).stream()
        .filter(check -> names.contains(check.name()))
        .forEach(check -> rest.delete(check.start(), check.end()));
    return rest.toString();
  }

  /** The statement with the default of a column, or with none, at a position. */
  public String withDefault(int position, Column column) {
    List<Token> part = parts.get(position);
    List<List<Token>> clauses = clauses(part);
    String head =
        text(
            part.subList(1, clauses.isEmpty() ? part.size() : part.indexOf(clauses.get(0).get(0))));
    return replace(
        part,
        head
            + kept(part, clause -> !keyword(clause).is("DEFAULT"))
            + SqliteTypes.defaultClause(column));
  }

  /**
   * The statement with the type and collation of a column at a position. Its other constraints
   * stay.
   */
  public String withType(int position, Column column) {
    List<Token> part = parts.get(position);
    return replace(
        part,
        SqliteTypes.define(
            column,
            kept(part, clause -> !keyword(clause).is("COLLATE") && !isTypeCheck(part, clause))));
  }

  /** The statement with a column that stores any value as it is given. */
  public String withoutType(int position) {
    List<Token> part = parts.get(position);
    return replace(
        part,
        part.get(1).text()
            + (sql.substring(closingParenthesis).toUpperCase(Locale.ROOT).contains("STRICT")
                ? " ANY"
                : "")
            + kept(part, clause -> !isTypeCheck(part, clause)));
  }

  /** The constraints of a part, each with any name before it. */
  private static List<List<Token>> clauses(List<Token> part) {
    List<List<Token>> clauses = new ArrayList<>();
    for (int at = 1; at < part.size(); at++) {
      Token token = part.get(at);
      boolean continues =
          Stream.of("NOT", "SET", "DEFAULT", "ALWAYS").anyMatch(part.get(at - 1)::is)
              || (at > 2 && part.get(at - 2).is("CONSTRAINT"));
      if (token.depth() == 1
          && !continues
          && Stream.concat(CONSTRAINT_WORDS.stream(), COLUMN_WORDS.stream()).anyMatch(token::is)) {
        clauses.add(new ArrayList<>());
      }
      if (!clauses.isEmpty()) {
        clauses.get(clauses.size() - 1).add(token);
      }
    }
    return clauses;
  }

  private static Token keyword(List<Token> clause) {
    return clause.get(clause.size() > 2 && clause.get(0).is("CONSTRAINT") ? 2 : 0);
  }

  private String condition(List<Token> check) {
    int opening = check.indexOf(keyword(check)) + 1;
    Token closing =
        check.stream()
            .skip(opening + 1L)
            .filter(token -> token.depth() == 1)
            .findFirst()
            .orElseThrow();
    return sql.substring(check.get(opening).end(), closing.start());
  }

  private boolean isTypeCheck(List<Token> part, List<Token> clause) {
    return keyword(clause).is("CHECK")
        && SqliteTypes.isTypeCheck(Sql.quote(part.get(1).name()), condition(clause));
  }

  private String kept(List<Token> part, Predicate<List<Token>> wanted) {
    return clauses(part).stream()
        .filter(wanted)
        .map(clause -> " " + text(clause))
        .collect(joining());
  }

  private String text(List<Token> tokens) {
    return sql.substring(tokens.get(0).start(), tokens.get(tokens.size() - 1).end());
  }

  private String replace(List<Token> part, String definition) {
    return sql.substring(0, part.get(1).start())
        + definition
        + sql.substring(part.get(part.size() - 1).end());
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
