package dev.granary.sql.internal.statement;

import dev.granary.internal.query.Term;
import dev.granary.query.Expression;

/**
 * How one engine spells the terms of derived columns. Each must give what {@link
 * dev.granary.internal.query.TermValues} does.
 */
public interface TermSyntax {
  String constant(Term.Constant constant);

  String folded(String text);

  String jsonValue(String json, Term.JsonValue term);

  /** A condition that is never unknown. */
  String jsonContains(String json, Term.JsonContains term);

  String period(String time, Term.Period term);

  String arithmetic(String left, String right, Term.Arithmetic term);

  static String sign(Expression.Operator operator) {
    return switch (operator) {
      case PLUS -> "+";
      case MINUS -> "-";
      case TIMES -> "*";
    };
  }
}
