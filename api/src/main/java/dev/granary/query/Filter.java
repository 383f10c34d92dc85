package dev.granary.query;

import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A condition on a row. Unlike SQL's, it is always true or false: a comparison with a null cell is
 * false, and {@link #not} is the exact complement. So {@code ne("state", "CA")} matches rows
 * without a state, as it would in Java.
 *
 * <p>A value must be one that its column could hold, except that a timestamp may be finer than a
 * microsecond. Text matching is case-sensitive and has no wildcards.
 */
public sealed interface Filter {
  /** Matches every row. */
  static Filter all() {
    return new And(List.of());
  }

  /** With a null value, the same as {@link #isNull}. */
  static Filter eq(String column, @Nullable Object value) {
    return value == null ? isNull(column) : new Compare(column, Operator.EQUAL, value);
  }

  static Filter ne(String column, @Nullable Object value) {
    return not(eq(column, value));
  }

  static Filter lt(String column, Object value) {
    return new Compare(column, Operator.LESS, value);
  }

  static Filter le(String column, Object value) {
    return new Compare(column, Operator.LESS_OR_EQUAL, value);
  }

  static Filter gt(String column, Object value) {
    return new Compare(column, Operator.GREATER, value);
  }

  static Filter ge(String column, Object value) {
    return new Compare(column, Operator.GREATER_OR_EQUAL, value);
  }

  /** Includes both ends. */
  static Filter between(String column, Object low, Object high) {
    return and(ge(column, low), le(column, high));
  }

  /** Matches any of the values: nothing if there are none, and null cells if one is null. */
  static Filter in(String column, Collection<?> values) {
    List<Object> present = new ArrayList<>(values);
    boolean hadNull = present.removeIf(Objects::isNull);
    Filter filter = new In(column, present);
    return hadNull ? or(filter, isNull(column)) : filter;
  }

  static Filter isNull(String column) {
    return new IsNull(column);
  }

  static Filter notNull(String column) {
    return not(isNull(column));
  }

  static Filter startsWith(String column, String text) {
    return new Compare(column, Operator.STARTS_WITH, text);
  }

  static Filter endsWith(String column, String text) {
    return new Compare(column, Operator.ENDS_WITH, text);
  }

  static Filter contains(String column, String text) {
    return new Compare(column, Operator.CONTAINS, text);
  }

  static Filter and(Filter... filters) {
    return new And(List.of(filters));
  }

  static Filter and(List<Filter> filters) {
    return new And(filters);
  }

  static Filter or(Filter... filters) {
    return new Or(List.of(filters));
  }

  static Filter or(List<Filter> filters) {
    return new Or(filters);
  }

  static Filter not(Filter filter) {
    return new Not(filter);
  }

  /** How a cell is compared with a value. The last three are for text only. */
  enum Operator {
    EQUAL,
    LESS,
    LESS_OR_EQUAL,
    GREATER,
    GREATER_OR_EQUAL,
    STARTS_WITH,
    ENDS_WITH,
    CONTAINS
  }

  /** Compares a cell with a value that is not null. */
  record Compare(String column, Operator operator, Object value) implements Filter {
    public Compare {
      if (value == null) {
        throw new BadInputException(
            "Column " + Names.quote(column) + " cannot be compared with null. Use isNull.");
      }
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.compare(this);
    }
  }

  /** The cell equals one of the values, none of which is null. */
  record In(String column, List<Object> values) implements Filter {
    public In {
      values = List.copyOf(values);
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.in(this);
    }
  }

  /** The cell is null. */
  record IsNull(String column) implements Filter {

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.isNull(this);
    }
  }

  /** All the filters match; true if there are none. Nested conjunctions are flattened. */
  record And(List<Filter> filters) implements Filter {
    public And {
      List<Filter> flat = new ArrayList<>();
      filters.forEach(part -> flat.addAll(part instanceof And and ? and.filters : List.of(part)));
      filters = List.copyOf(flat);
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.and(this);
    }
  }

  /** One of the filters matches; false if there are none. Nested alternatives are flattened. */
  record Or(List<Filter> filters) implements Filter {
    public Or {
      List<Filter> flat = new ArrayList<>();
      filters.forEach(part -> flat.addAll(part instanceof Or or ? or.filters : List.of(part)));
      filters = List.copyOf(flat);
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.or(this);
    }
  }

  /** The filter does not match. */
  record Not(Filter filter) implements Filter {

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.not(this);
    }
  }

  /** Calls the method of the visitor that is for this kind of filter. */
  <R> R accept(Visitor<R> visitor);

  /** One method for each kind of filter, so that the compiler checks that all are handled. */
  interface Visitor<R> {
    R compare(Compare filter);

    R in(In filter);

    R isNull(IsNull filter);

    R and(And filter);

    R or(Or filter);

    R not(Not filter);
  }
}
