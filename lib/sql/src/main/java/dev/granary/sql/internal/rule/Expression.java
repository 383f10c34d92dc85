package dev.granary.sql.internal.rule;

import dev.granary.error.BadInputException;
import java.util.List;

/**
 * A parsed SQL expression.
 *
 * @param text a name, a literal's content, a type, or an operator or function in lower case
 */
record Expression(Kind kind, String text, List<Expression> operands) {
  enum Kind {
    NAME,
    STRING,
    NUMBER,
    BLOB,
    NULL,
    CAST,
    COLLATE,
    CALL,
    LIST,
    OPERATOR
  }

  static Expression of(Kind kind, String text, Expression... operands) {
    return new Expression(kind, text, List.of(operands));
  }

  Expression operand(int index) {
    require(index < operands.size());
    return operands.get(index);
  }

  boolean isCall(String... functions) {
    return kind == Kind.CALL && List.of(functions).contains(text);
  }

  /** Gives up on SQL that no rule of the API can express. */
  static void require(boolean expressible) {
    if (!expressible) {
      throw inexpressible();
    }
  }

  static BadInputException inexpressible() {
    return new BadInputException("No rule says the same as this SQL.");
  }
}
