package dev.granary.query;

import dev.granary.error.BadInputException;
import dev.granary.internal.Text;
import java.util.List;

/**
 * A place inside a JSON column, from {@link Filter#json}. A value there compares only with one of
 * its own type: text, number or boolean. Where the path is missing or holds another type, a test is
 * false, and its {@link Filter#not} is true.
 *
 * @param steps each a member's name, or an {@code Integer} for a place in an array, from 0
 */
public record JsonPath(String column, List<Object> steps) {
  public JsonPath {
    steps = List.copyOf(steps);
    if (!steps.stream()
        .allMatch(
            step ->
                step instanceof String name
                    ? Text.isStorable(name)
                    : step instanceof Integer place && place >= 0)) {
      throw new BadInputException("A step of a JSON path is a member's name, or an int from 0 up.");
    }
  }

  public Filter eq(Object value) {
    return new Filter.InJson(this, Filter.Operator.EQUAL, value);
  }

  public Filter lt(Object value) {
    return new Filter.InJson(this, Filter.Operator.LESS, value);
  }

  public Filter le(Object value) {
    return new Filter.InJson(this, Filter.Operator.LESS_OR_EQUAL, value);
  }

  public Filter gt(Object value) {
    return new Filter.InJson(this, Filter.Operator.GREATER, value);
  }

  public Filter ge(Object value) {
    return new Filter.InJson(this, Filter.Operator.GREATER_OR_EQUAL, value);
  }

  /** It holds an array, one of whose items equals a text, number or boolean. */
  public Filter contains(Object item) {
    return new Filter.InJson(this, Filter.Operator.CONTAINS, item);
  }

  /** It is missing, or holds JSON's null. */
  public Filter isNull() {
    return new Filter.InJson(this, Filter.Operator.EQUAL, null);
  }
}
