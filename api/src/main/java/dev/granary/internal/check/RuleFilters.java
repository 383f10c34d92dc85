package dev.granary.internal.check;

import static java.util.stream.Collectors.joining;

import dev.granary.internal.Values;
import dev.granary.query.Filter;
import dev.granary.schema.Table;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;

/** The filters of checks and partial indexes, which are part of a definition. */
public final class RuleFilters {
  private RuleFilters() {}

  /** Checks a filter, and gives it the one form in which every backend describes it. */
  public static Filter canonical(Table table, Filter filter) {
    return rebuilt(FilterCheck.check(table, filter), name -> name, (name, value) -> value);
  }

  public static Filter renamed(Filter filter, String from, String to) {
    return rebuilt(filter, name -> name.equals(from) ? to : name, (name, value) -> value);
  }

  /** The filter with other values for one column. */
  static Filter converted(Filter filter, String column, UnaryOperator<Object> conversion) {
    return rebuilt(
        filter,
        name -> name,
        (name, value) -> name.equals(column) ? conversion.apply(value) : value);
  }

  /** As {@code equals}, but byte arrays are compared by content. */
  public static boolean same(Filter one, Filter other) {
    return one.equals(other) || show(one).equals(show(other));
  }

  /** A filter for people to read. Different filters read differently. */
  public static String show(Filter filter) {
    return filter.accept(new Wording());
  }

  private static Filter rebuilt(
      Filter filter, UnaryOperator<String> names, BiFunction<String, Object, Object> values) {
    return filter.accept(new Simplifier(names, values));
  }

  private record Simplifier(UnaryOperator<String> names, BiFunction<String, Object, Object> values)
      implements Filter.PlainVisitor<Filter> {
    @Override
    public Filter compare(Filter.Compare compare) {
      String column = names.apply(compare.column());
      return compare.operator() == Filter.Operator.ENDS_WITH && compare.value().equals("")
          ? Filter.notNull(column)
          : new Filter.Compare(
              column, compare.operator(), values.apply(compare.column(), compare.value()));
    }

    @Override
    public Filter in(Filter.In in) {
      return in.values().size() < 2
          ? or(
              new Filter.Or(
                  in.values().stream().map(value -> Filter.eq(in.column(), value)).toList()))
          : new Filter.In(
              names.apply(in.column()),
              in.values().stream().map(value -> values.apply(in.column(), value)).toList());
    }

    @Override
    public Filter isNull(Filter.IsNull isNull) {
      return Filter.isNull(names.apply(isNull.column()));
    }

    @Override
    public Filter and(Filter.And and) {
      Filter.And flat = new Filter.And(each(and.filters()));
      return flat.filters().size() == 1 ? flat.filters().get(0) : flat;
    }

    @Override
    public Filter or(Filter.Or or) {
      Filter.Or flat = new Filter.Or(each(or.filters()));
      return flat.filters().size() == 1 ? flat.filters().get(0) : flat;
    }

    @Override
    public Filter not(Filter.Not not) {
      Filter inner = not.filter().accept(this);
      return inner instanceof Filter.Not twice ? twice.filter() : Filter.not(inner);
    }

    private List<Filter> each(List<Filter> parts) {
      return parts.stream().map(part -> part.accept(this)).toList();
    }
  }

  private static final class Wording implements Filter.PlainVisitor<String> {
    @Override
    public String compare(Filter.Compare compare) {
      String operator =
          switch (compare.operator()) {
            case EQUAL -> "=";
            case LESS -> "<";
            case LESS_OR_EQUAL -> "<=";
            case GREATER -> ">";
            case GREATER_OR_EQUAL -> ">=";
            case STARTS_WITH -> "starts with";
            case ENDS_WITH -> "ends with";
            case CONTAINS -> "contains";
          };
      return name(compare.column()) + " " + operator + " " + value(compare.value());
    }

    @Override
    public String in(Filter.In in) {
      return in.values().stream()
          .map(Wording::value)
          .collect(joining(", ", name(in.column()) + " in (", ")"));
    }

    @Override
    public String isNull(Filter.IsNull isNull) {
      return name(isNull.column()) + " is null";
    }

    @Override
    public String and(Filter.And and) {
      return and.filters().isEmpty() ? "true" : join(and.filters(), " and ");
    }

    @Override
    public String or(Filter.Or or) {
      return or.filters().isEmpty() ? "false" : join(or.filters(), " or ");
    }

    @Override
    public String not(Filter.Not not) {
      return not.filter() instanceof Filter.IsNull isNull
          ? name(isNull.column()) + " is not null"
          : "not (" + not.filter().accept(this) + ")";
    }

    private String join(List<Filter> parts, String word) {
      return parts.stream()
          .map(
              part ->
                  part instanceof Filter.And || part instanceof Filter.Or
                      ? "(" + part.accept(this) + ")"
                      : part.accept(this))
          .collect(joining(word));
    }

    private static String name(String column) {
      return column.matches("\\w+") ? column : '"' + column.replace("\"", "\"\"") + '"';
    }

    private static String value(Object value) {
      return value instanceof String text
          ? "'" + text.replace("'", "''") + "'"
          : Values.show(value);
    }
  }
}
