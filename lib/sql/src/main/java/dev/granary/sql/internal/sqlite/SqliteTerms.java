package dev.granary.sql.internal.sqlite;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.granary.internal.CaseFolding;
import dev.granary.internal.query.Term;
import dev.granary.internal.query.TermValues;
import dev.granary.query.Expression;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.rule.RuleSyntax;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.TermSyntax;
import dev.granary.value.Json;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.sqlite.Function;

/** Terms as functions in Java, since SQLite's own know neither exact decimals nor zones. */
enum SqliteTerms implements TermSyntax {
  SYNTAX;

  private static final String FOLD = "_granary_" + RuleSyntax.FOLD;
  private static final String EXACT = " COLLATE " + DecimalCollation.NAME + ")";

  /** Gives a connection the functions. */
  static void register(Connection connection) throws SQLException {
    define(connection, FOLD, 1, texts -> CaseFolding.fold(texts.get(0)));
    define(
        connection,
        "_granary_json",
        3,
        texts ->
            TermValues.at(
                Json.parse(texts.get(0)), steps(texts.get(1)), ColumnType.valueOf(texts.get(2))));
    define(
        connection,
        "_granary_json_contains",
        3,
        texts ->
            TermValues.contains(
                Json.parse(texts.get(0)), steps(texts.get(1)), Json.parse(texts.get(2))));
    define(
        connection,
        "_granary_period",
        4,
        texts ->
            TermValues.period(
                ColumnType.valueOf(texts.get(1)).parse(texts.get(0)),
                ChronoUnit.valueOf(texts.get(2)),
                ZoneId.of(texts.get(3))));
    define(
        connection,
        "_granary_exact",
        3,
        texts ->
            TermValues.exact(
                new BigDecimal(texts.get(0).strip()),
                Expression.Operator.valueOf(texts.get(1)),
                new BigDecimal(texts.get(2).strip())));
  }

  @Override
  public String constant(Term.Constant constant) {
    return "("
        + SqliteRules.SYNTAX.literal(constant.type(), constant.value())
        + (constant.type() == ColumnType.DECIMAL ? EXACT : " + 0)");
  }

  @Override
  public String folded(String text) {
    return FOLD + "(" + text + ")";
  }

  @Override
  public String jsonValue(String json, Term.JsonValue term) {
    return "("
        + call("_granary_json", json, Json.of(term.steps()).text(), term.type().name())
        + (term.type() == ColumnType.DECIMAL ? EXACT : ")");
  }

  @Override
  public String jsonContains(String json, Term.JsonContains term) {
    return "("
        + call("_granary_json_contains", json, Json.of(term.steps()).text(), term.item().text())
        + " IS 1)";
  }

  @Override
  public String period(String time, Term.Period term) {
    return call(
        "_granary_period",
        time,
        term.time().type().name(),
        term.unit().name(),
        term.zone().getId());
  }

  @Override
  public String arithmetic(String left, String right, Term.Arithmetic term) {
    return term.type() == ColumnType.DOUBLE
        ? "(CAST(%s AS REAL) %s CAST(%s AS REAL))"
            .formatted(left, TermSyntax.sign(term.operator()), right)
        : "(_granary_exact(%s, '%s', %s)".formatted(left, term.operator().name(), right) + EXACT;
  }

  private static String call(String function, String cell, String... texts) {
    return Stream.of(texts)
        .map(Sql::literal)
        .collect(joining(", ", function + "(" + cell + ", ", ")"));
  }

  private static List<?> steps(String json) {
    return (List<?>) requireNonNull(Json.parse(json).value());
  }

  /** The function takes its arguments as texts, and is null if one is. */
  private static void define(
      Connection connection,
      String name,
      int arity,
      java.util.function.Function<List<String>, @Nullable Object> body)
      throws SQLException {
    Function.create(
        connection,
        name,
        new Function() {
          @Override
          protected void xFunc() throws SQLException {
            List<String> texts = new ArrayList<>(arity);
            for (int at = 0; at < arity; at++) {
              texts.add(value_text(at));
            }
            Object value = texts.contains(null) ? null : body.apply(texts);
            if (value == null) {
              result();
            } else if (value instanceof Boolean flag) {
              result(flag ? 1 : 0);
            } else {
              result(
                  value instanceof BigDecimal number ? number.toPlainString() : value.toString());
            }
          }
        },
        arity,
        Function.FLAG_DETERMINISTIC);
  }
}
