package dev.granary.query;

import com.google.common.collect.Streams;
import dev.granary.error.BadInputException;
import dev.granary.error.UnsupportedException;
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
 * microsecond. Text matching has no wildcards.
 *
 * <p>A column is a name or a {@link Property}. It may be a path through references, such as {@code
 * "album.artist.name"}, which is null where a reference is. A column whose own name has a dot wins.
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

  /**
   * Ignores case as {@link String#equalsIgnoreCase} does, in every locale. An {@linkplain
   * dev.granary.schema.Index#ignoringCase index} can serve this and a prefix.
   */
  static Filter eqIgnoringCase(String column, String text) {
    return new IgnoringCase(new Compare(column, Operator.EQUAL, text));
  }

  static Filter startsWithIgnoringCase(String column, String text) {
    return new IgnoringCase(new Compare(column, Operator.STARTS_WITH, text));
  }

  static Filter endsWithIgnoringCase(String column, String text) {
    return new IgnoringCase(new Compare(column, Operator.ENDS_WITH, text));
  }

  static Filter containsIgnoringCase(String column, String text) {
    return new IgnoringCase(new Compare(column, Operator.CONTAINS, text));
  }

  /**
   * A place inside a JSON column: each step is a member's name, or an int for a place in an array.
   */
  static JsonPath json(String column, Object... steps) {
    return new JsonPath(column, List.of(steps));
  }

  /**
   * Some row of another table refers to this row, and matches a filter on that table. For a link
   * table, let the filter go on by a path.
   *
   * @param by the referring columns, which are needed only if that table has several references to
   *     this one
   */
  static Filter any(String children, Filter filter, String... by) {
    return new Any(children, List.of(by), filter);
  }

  /** See {@link #any}. */
  static Filter none(String children, Filter filter, String... by) {
    return not(any(children, filter, by));
  }

  /** See {@link #any}. It is true for a row without children. */
  static Filter all(String children, Filter filter, String... by) {
    return none(children, not(filter), by);
  }

  static <T extends Record, V extends Comparable<? super V>> Filter eq(
      Property<T, V> column, @Nullable V value) {
    return eq(PropertyNames.of(column), value);
  }

  static <T extends Record> Filter eq(Property.Whole<T> column, long value) {
    return eq(PropertyNames.of(column), value);
  }

  static <T extends Record, V extends Record> Filter eq(Property<T, V> column, @Nullable V value) {
    return eq(PropertyNames.of(column), value);
  }

  static <T extends Record, V extends Comparable<? super V>> Filter ne(
      Property<T, V> column, @Nullable V value) {
    return ne(PropertyNames.of(column), value);
  }

  static <T extends Record> Filter ne(Property.Whole<T> column, long value) {
    return ne(PropertyNames.of(column), value);
  }

  static <T extends Record, V extends Record> Filter ne(Property<T, V> column, @Nullable V value) {
    return ne(PropertyNames.of(column), value);
  }

  static <T extends Record, V extends Comparable<? super V>> Filter lt(
      Property<T, V> column, V value) {
    return lt(PropertyNames.of(column), value);
  }

  static <T extends Record> Filter lt(Property.Whole<T> column, long value) {
    return lt(PropertyNames.of(column), value);
  }

  static <T extends Record, V extends Comparable<? super V>> Filter le(
      Property<T, V> column, V value) {
    return le(PropertyNames.of(column), value);
  }

  static <T extends Record> Filter le(Property.Whole<T> column, long value) {
    return le(PropertyNames.of(column), value);
  }

  static <T extends Record, V extends Comparable<? super V>> Filter gt(
      Property<T, V> column, V value) {
    return gt(PropertyNames.of(column), value);
  }

  static <T extends Record> Filter gt(Property.Whole<T> column, long value) {
    return gt(PropertyNames.of(column), value);
  }

  static <T extends Record, V extends Comparable<? super V>> Filter ge(
      Property<T, V> column, V value) {
    return ge(PropertyNames.of(column), value);
  }

  static <T extends Record> Filter ge(Property.Whole<T> column, long value) {
    return ge(PropertyNames.of(column), value);
  }

  static <T extends Record, V extends Comparable<? super V>> Filter between(
      Property<T, V> column, V low, V high) {
    return between(PropertyNames.of(column), low, high);
  }

  static <T extends Record> Filter between(Property.Whole<T> column, long low, long high) {
    return between(PropertyNames.of(column), low, high);
  }

  static <T extends Record, V extends Comparable<? super V>> Filter in(
      Property<T, V> column, Collection<V> values) {
    return in(PropertyNames.of(column), values);
  }

  static <T extends Record, V extends Record> Filter in(Property<T, V> column, Iterable<V> values) {
    return in(PropertyNames.of(column), Streams.stream(values).toList());
  }

  static <T extends Record> Filter isNull(Property<T, ?> column) {
    return isNull(PropertyNames.of(column));
  }

  static <T extends Record> Filter notNull(Property<T, ?> column) {
    return notNull(PropertyNames.of(column));
  }

  static <T extends Record> Filter eqIgnoringCase(Property<T, String> column, String text) {
    return eqIgnoringCase(PropertyNames.of(column), text);
  }

  static <T extends Record> Filter startsWith(Property<T, String> column, String text) {
    return startsWith(PropertyNames.of(column), text);
  }

  static <T extends Record> Filter startsWithIgnoringCase(Property<T, String> column, String text) {
    return startsWithIgnoringCase(PropertyNames.of(column), text);
  }

  static <T extends Record> Filter endsWith(Property<T, String> column, String text) {
    return endsWith(PropertyNames.of(column), text);
  }

  static <T extends Record> Filter endsWithIgnoringCase(Property<T, String> column, String text) {
    return endsWithIgnoringCase(PropertyNames.of(column), text);
  }

  static <T extends Record> Filter contains(Property<T, String> column, String text) {
    return contains(PropertyNames.of(column), text);
  }

  static <T extends Record> Filter containsIgnoringCase(Property<T, String> column, String text) {
    return containsIgnoringCase(PropertyNames.of(column), text);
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

  /** A comparison of texts that ignores case. */
  record IgnoringCase(Compare compare) implements Filter {
    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.ignoringCase(this);
    }
  }

  /**
   * See {@link JsonPath}. {@code CONTAINS} tests an array, and a null value is for {@link
   * JsonPath#isNull}.
   */
  record InJson(JsonPath path, Operator operator, @Nullable Object value) implements Filter {
    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.inJson(this);
    }
  }

  /** See {@link #any}. */
  record Any(String table, List<String> by, Filter filter) implements Filter {
    public Any {
      by = List.copyOf(by);
    }

    @Override
    public <R> R accept(Visitor<R> visitor) {
      return visitor.any(this);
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

    R ignoringCase(IgnoringCase filter);

    R inJson(InJson filter);

    R any(Any filter);
  }

  /**
   * A visitor of the filters that test a table's own cells as they are. Only those reach a backend
   * or a router, or can be part of a rule.
   */
  interface PlainVisitor<R> extends Visitor<R> {
    @Override
    default R ignoringCase(IgnoringCase filter) {
      throw notPlain("ignore case");
    }

    @Override
    default R inJson(InJson filter) {
      throw notPlain("look inside JSON");
    }

    @Override
    default R any(Any filter) {
      throw notPlain("test another table's rows");
    }

    private static UnsupportedException notPlain(String what) {
      return new UnsupportedException(
          "This filter cannot "
              + what
              + ". Only those of a Store's queries, updates and deletions can.");
    }
  }
}
