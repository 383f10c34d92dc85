package dev.granary.sql.internal.rule;

import static dev.granary.sql.internal.rule.Expression.require;

import dev.granary.sql.internal.rule.Expression.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Parses the few kinds of expression, of PostgreSQL and of SQLite, that can be rules. Any other is
 * bad input.
 */
final class ExpressionParser {
  private static final Pattern TOKEN =
      Pattern.compile(
          String.join(
              "|",
              "--[^\\n]*+",
              "(?s:/\\*.*?\\*/)",
              "[xX]?'[^']*+(?:''[^']*+)*+'",
              "\"[^\"]*+(?:\"\"[^\"]*+)*+\"",
              "`[^`]*+`",
              "(?<![\\w\\]])\\[[^\\]]++]",
              "(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d+)?(?!\\w)",
              "[\\w$[^\\x00-\\x7f]]++",
              "::|<=|>=|<>|!=|==",
              "\\S"));

  private static final Set<String> TYPE_WORDS =
      Set.of("varying", "precision", "with", "without", "time", "zone");
  private static final int DEEPEST = 500;

  private final List<String> tokens;
  private int at;
  private int depth;

  ExpressionParser(String sql) {
    this.tokens = tokens(sql);
  }

  static List<String> tokens(String sql) {
    return TOKEN
        .matcher(sql)
        .results()
        .map(MatchResult::group)
        .filter(token -> !token.startsWith("--") && !token.startsWith("/*"))
        .toList();
  }

  boolean isAtEnd() {
    return at == tokens.size();
  }

  /** Passes over the next token if it is one of these words or signs. */
  boolean take(String... words) {
    boolean found = !isAtEnd() && Stream.of(words).anyMatch(tokens.get(at)::equalsIgnoreCase);
    at += found ? 1 : 0;
    return found;
  }

  String next() {
    require(!isAtEnd());
    return tokens.get(at++);
  }

  Expression expression() {
    require(++depth < DEEPEST);
    Expression whole = chain("or", () -> chain("and", this::negation));
    depth--;
    return whole;
  }

  private Expression chain(String word, Supplier<Expression> part) {
    List<Expression> parts = new ArrayList<>(List.of(part.get()));
    while (take(word)) {
      parts.add(part.get());
    }
    return parts.size() == 1 ? parts.get(0) : new Expression(Kind.OPERATOR, word, parts);
  }

  private Expression negation() {
    boolean negated = take("not");
    return not(negated, predicate(operand()));
  }

  private Expression predicate(Expression left) {
    if (take("is")) {
      boolean negated = take("not");
      return not(negated, operator("is " + lower(next()), left));
    }
    if (take("=", "==", "<>", "!=", "<", "<=", ">", ">=")) {
      String sign = tokens.get(at - 1);
      boolean negated = sign.equals("<>") || sign.equals("!=");
      if (negated ? take("all") : sign.equals("=") && take("any")) {
        return not(negated, operator("in", left, operand()));
      }
      return not(negated, operator(negated || sign.equals("==") ? "=" : sign, left, operand()));
    }
    boolean negated = take("not");
    if (take("between")) {
      Expression low = operand();
      require(take("and"));
      return not(
          negated, operator("and", operator(">=", left, low), operator("<=", left, operand())));
    }
    if (take("in")) {
      require(take("("));
      return not(negated, operator("in", left, new Expression(Kind.LIST, "", list(")"))));
    }
    require(!negated || take("null"));
    return negated ? not(true, operator("is null", left)) : left;
  }

  Expression operand() {
    Expression operand = primary();
    while (take("::", "collate")) {
      boolean cast = tokens.get(at - 1).equals("::");
      StringBuilder name = new StringBuilder(qualified(next()));
      while (cast && !isAtEnd() && TYPE_WORDS.contains(lower(tokens.get(at)))) {
        name.append(' ').append(next());
      }
      while (cast && take("[")) {
        require(take("]"));
      }
      operand = Expression.of(cast ? Kind.CAST : Kind.COLLATE, lower(name.toString()), operand);
    }
    return operand;
  }

  private Expression primary() {
    if (take("(")) {
      Expression inner = expression();
      require(take(")"));
      return inner;
    }
    String sign = take("-") ? "-" : "";
    take("+");
    String token = next();
    if (token.matches("\\.?\\d[-+.\\deE]*")) {
      return Expression.of(Kind.NUMBER, sign + token);
    }
    require(sign.isEmpty() && token.matches("(?s)[\\w'\"`\\[[^\\x00-\\x7f]].*"));
    if (token.endsWith("'")) {
      return Expression.of(
          token.startsWith("'") ? Kind.STRING : Kind.BLOB,
          unquoted(token.substring(token.indexOf('\''))));
    }
    return switch (lower(token)) {
      case "null" -> Expression.of(Kind.NULL, "");
      case "true", "false" -> Expression.of(Kind.NUMBER, lower(token).equals("true") ? "1" : "0");
      default ->
          lower(token).equals("array") && take("[")
              ? new Expression(Kind.LIST, "", list("]"))
              : nameOrCall(qualified(token));
    };
  }

  private Expression nameOrCall(String name) {
    return take("(")
        ? new Expression(Kind.CALL, lower(name), list(")"))
        : Expression.of(Kind.NAME, name);
  }

  /** A name, without Granary's or PostgreSQL's own schema before it. */
  private String qualified(String first) {
    return unquoted(
        List.of("pg_catalog", "_granary").contains(first) && take(".") ? next() : first);
  }

  private List<Expression> list(String end) {
    List<Expression> items = new ArrayList<>();
    while (!take(end)) {
      require(items.isEmpty() || take(","));
      items.add(expression());
    }
    return items;
  }

  private static String unquoted(String token) {
    String mark = token.substring(0, 1);
    return token.length() > 1 && "'\"`[".contains(mark)
        ? token.substring(1, token.length() - 1).replace(mark + mark, mark)
        : token;
  }

  private static Expression not(boolean negated, Expression operand) {
    return negated ? operator("not", operand) : operand;
  }

  private static Expression operator(String sign, Expression... operands) {
    return Expression.of(Kind.OPERATOR, sign, operands);
  }

  private static String lower(String word) {
    return word.toLowerCase(Locale.ROOT);
  }
}
