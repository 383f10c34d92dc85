package dev.granary.internal.access;

import static java.util.Objects.requireNonNull;

import dev.granary.error.BadInputException;
import dev.granary.internal.Values;
import dev.granary.internal.check.Cells;
import dev.granary.internal.check.NativeText;
import dev.granary.internal.query.Term;
import dev.granary.query.Expression;
import dev.granary.schema.ColumnType;
import java.util.EnumSet;
import java.util.Set;
import java.util.stream.Stream;

/** Checks an expression, and turns it into a term. */
record ExpressionTerms(Derivation derivation) implements Expression.Visitor<Term> {
  /** Whether a term is made of longs alone, though it is computed as a decimal. */
  static boolean isWhole(Term term) {
    return term instanceof Term.Arithmetic both
        ? isWhole(both.left()) && isWhole(both.right())
        : numberType(term) == ColumnType.LONG;
  }

  @Override
  public Term cell(Expression.Cell cell) {
    return derivation.cell(cell.column());
  }

  @Override
  public Term constant(Expression.Constant constant) {
    Object value = requireNonNull(Values.widen(constant.value()));
    ColumnType type =
        value instanceof Long
            ? ColumnType.LONG
            : value instanceof Double ? ColumnType.DOUBLE : ColumnType.DECIMAL;
    return new Term.Constant(type, Cells.as(type, value));
  }

  @Override
  public Term arithmetic(Expression.Arithmetic arithmetic) {
    Term left = arithmetic.left().accept(this);
    Term right = arithmetic.right().accept(this);
    Set<ColumnType> types = EnumSet.of(numberType(left), numberType(right));
    boolean rounded = types.contains(ColumnType.DOUBLE);
    if (!Set.of(ColumnType.LONG, ColumnType.DOUBLE, ColumnType.DECIMAL).containsAll(types)) {
      throw new BadInputException("Only numbers can be added, subtracted or multiplied.");
    }
    if (rounded
        && Stream.of(left, right)
            .anyMatch(term -> numberType(term) == ColumnType.DECIMAL && !isWhole(term))) {
      throw new BadInputException(
          "Arithmetic on a decimal is exact, so it takes no double. Give a constant as a"
              + " BigDecimal.");
    }
    return new Term.Arithmetic(
        left, arithmetic.operator(), right, rounded ? ColumnType.DOUBLE : ColumnType.DECIMAL);
  }

  @Override
  public Term period(Expression.Period period) {
    Term.Cell time = derivation.cell(period.column());
    boolean local =
        time.column()
            .nativeOrder()
            .filter(order -> order.type().equals("timestamp without time zone"))
            .isPresent();
    if (time.type() != ColumnType.TIMESTAMP && time.type() != ColumnType.DATE && !local) {
      throw new BadInputException(
          Cells.place(derivation.whole(), time.column())
              + "Only a date or time has a day, month and year.");
    }
    return new Term.Period(time, period.unit(), period.zone());
  }

  private static ColumnType numberType(Term term) {
    return term instanceof Term.Cell cell
        ? NativeText.numberType(cell.column()).orElse(cell.type())
        : term.type();
  }
}
