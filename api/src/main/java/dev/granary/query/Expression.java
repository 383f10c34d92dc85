package dev.granary.query;

import dev.granary.error.BadInputException;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;

/**
 * A value that an {@link Aggregation} computes for each row. Arithmetic on longs and decimals is
 * exact, and a null makes its result null. A column may be a path to a parent's.
 */
public sealed interface Expression {
  static Expression of(String column) {
    return new Cell(column);
  }

  static <T extends Record> Expression of(Property<T, ?> column) {
    return of(Property.name(column));
  }

  static Expression of(Number constant) {
    return new Constant(constant);
  }

  /**
   * The date of a timestamp in a zone, by this JVM's rules on every engine. A date needs no zone,
   * and PostgreSQL's timestamp without one counts as UTC.
   */
  static Expression day(String column, ZoneId zone) {
    return new Period(column, ChronoUnit.DAYS, zone);
  }

  /** As {@link #day}, for the first day of the month. */
  static Expression month(String column, ZoneId zone) {
    return new Period(column, ChronoUnit.MONTHS, zone);
  }

  /** As {@link #day}, for the first day of the year. */
  static Expression year(String column, ZoneId zone) {
    return new Period(column, ChronoUnit.YEARS, zone);
  }

  default Expression plus(Expression other) {
    return new Arithmetic(this, Operator.PLUS, other);
  }

  default Expression minus(Expression other) {
    return new Arithmetic(this, Operator.MINUS, other);
  }

  default Expression times(Expression other) {
    return new Arithmetic(this, Operator.TIMES, other);
  }

  /** An operator of arithmetic. */
  enum Operator {
    PLUS,
    MINUS,
    TIMES
  }

  /** A column's value. */
  record Cell(String column) implements Expression {
    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.cell(this);
    }
  }

  /** A number. */
  record Constant(Number value) implements Expression {
    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.constant(this);
    }
  }

  /** A sum, difference or product. */
  record Arithmetic(Expression left, Operator operator, Expression right) implements Expression {
    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.arithmetic(this);
    }
  }

  /** See {@link #day}. */
  record Period(String column, ChronoUnit unit, ZoneId zone) implements Expression {
    public Period {
      if (unit != ChronoUnit.DAYS && unit != ChronoUnit.MONTHS && unit != ChronoUnit.YEARS) {
        throw new BadInputException("A time can be grouped by days, months or years.");
      }
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.period(this);
    }
  }

  <R> R accept(Visitor<R> visitor);

  /** One method for each kind of expression. */
  interface Visitor<R> {
    R cell(Cell expression);

    R constant(Constant expression);

    R arithmetic(Arithmetic expression);

    R period(Period expression);
  }
}
