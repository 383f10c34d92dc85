package dev.granary.spring.internal.repository;

import com.google.common.collect.Iterators;
import dev.granary.error.BadInputException;
import dev.granary.query.Filter;
import dev.granary.query.Filter.Operator;
import dev.granary.query.Query;
import dev.granary.query.Sort;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.data.repository.query.parser.Part;
import org.springframework.util.ObjectUtils;

/**
 * What follows {@code By} in a method's name. Spring Data's parser would resolve it against the
 * record, which has no property for a parent's column.
 */
final class Criteria {
  private static final Pattern ORDER =
      Pattern.compile("(.+?)(Asc(?=\\p{Lu}|$)|Desc(?=\\p{Lu}|$)|$)");

  private record Criterion(String column, Part.Type type, boolean ignoresCase) {}

  private final List<List<Criterion>> alternatives = new ArrayList<>();
  private final Sort[] order;

  Criteria(String text, Entity<?> entity) {
    String bare = text.replaceFirst("AllIgnor(ing|e)Case", "");
    String[] halves = bare.split("OrderBy(?=\\p{Lu})", 2);
    for (String alternative : halves[0].isEmpty() ? List.<String>of() : split(halves[0], "Or")) {
      alternatives.add(
          split(alternative, "And").stream()
              .map(part -> parse(part, !bare.equals(text), entity))
              .toList());
    }
    this.order =
        ORDER
            .matcher(halves.length > 1 ? halves[1] : "")
            .results()
            .map(
                found ->
                    new Sort(entity.column(found.group(1)).name(), found.group(2).equals("Desc")))
            .toArray(Sort[]::new);
    // It refuses the keywords that have no filter.
    query(Iterators.cycle(List.<@Nullable Object>of(List.of(""))));
  }

  int arguments() {
    return alternatives.stream()
        .flatMap(List::stream)
        .mapToInt(criterion -> criterion.type().getNumberOfArguments())
        .sum();
  }

  Query query(Iterator<@Nullable Object> arguments) {
    List<Filter> any = new ArrayList<>();
    for (List<Criterion> alternative : alternatives) {
      any.add(
          Filter.and(alternative.stream().map(criterion -> filter(criterion, arguments)).toList()));
    }
    return Query.where(any.isEmpty() ? Filter.all() : any.size() == 1 ? any.get(0) : Filter.or(any))
        .orderBy(order);
  }

  private static List<String> split(String text, String word) {
    return List.of(text.split("(?<=.)" + word + "(?=\\p{Lu})", -1));
  }

  private static Criterion parse(String text, boolean allIgnoreCase, Entity<?> entity) {
    String bare = text.replaceFirst("Ignor(ing|e)Case", "");
    Part.Type type = Part.Type.fromProperty(bare);
    Column column = entity.column(type.extractProperty(bare));
    if (!bare.equals(text) && column.type() != ColumnType.TEXT) {
      throw new BadInputException("Column " + column.name() + " has no case to ignore.");
    }
    return new Criterion(
        column.name(),
        type,
        column.type() == ColumnType.TEXT && (allIgnoreCase || !bare.equals(text)));
  }

  private static Filter filter(Criterion criterion, Iterator<@Nullable Object> arguments) {
    return switch (criterion.type()) {
      case SIMPLE_PROPERTY -> equal(criterion, arguments.next());
      case NEGATING_SIMPLE_PROPERTY -> Filter.not(equal(criterion, arguments.next()));
      case LESS_THAN, BEFORE -> compare(criterion, Operator.LESS, arguments.next());
      case LESS_THAN_EQUAL -> compare(criterion, Operator.LESS_OR_EQUAL, arguments.next());
      case GREATER_THAN, AFTER -> compare(criterion, Operator.GREATER, arguments.next());
      case GREATER_THAN_EQUAL -> compare(criterion, Operator.GREATER_OR_EQUAL, arguments.next());
      case BETWEEN ->
          Filter.and(
              compare(criterion, Operator.GREATER_OR_EQUAL, arguments.next()),
              compare(criterion, Operator.LESS_OR_EQUAL, arguments.next()));
      case STARTING_WITH -> compare(criterion, Operator.STARTS_WITH, arguments.next());
      case ENDING_WITH -> compare(criterion, Operator.ENDS_WITH, arguments.next());
      case CONTAINING -> compare(criterion, Operator.CONTAINS, arguments.next());
      case NOT_CONTAINING -> Filter.not(compare(criterion, Operator.CONTAINS, arguments.next()));
      case IN -> among(criterion, arguments.next());
      case NOT_IN -> Filter.not(among(criterion, arguments.next()));
      case IS_NULL -> Filter.isNull(criterion.column());
      case IS_NOT_NULL, EXISTS -> Filter.notNull(criterion.column());
      case TRUE, FALSE -> Filter.eq(criterion.column(), criterion.type() == Part.Type.TRUE);
      default ->
          throw new BadInputException(
              "Granary has no filter for " + criterion.type().getKeywords() + ".");
    };
  }

  private static Filter equal(Criterion criterion, @Nullable Object value) {
    return value == null
        ? Filter.isNull(criterion.column())
        : compare(criterion, Operator.EQUAL, value);
  }

  private static Filter among(Criterion criterion, @Nullable Object given) {
    Collection<?> values =
        given instanceof Collection<?> all
            ? all
            : Arrays.asList(ObjectUtils.toObjectArray(required(criterion, given)));
    return criterion.ignoresCase()
        ? Filter.or(values.stream().map(value -> equal(criterion, value)).toList())
        : Filter.in(criterion.column(), values);
  }

  private static Filter compare(Criterion criterion, Operator operator, @Nullable Object value) {
    Filter.Compare exact =
        new Filter.Compare(criterion.column(), operator, required(criterion, value));
    return criterion.ignoresCase() ? new Filter.IgnoringCase(exact) : exact;
  }

  private static Object required(Criterion criterion, @Nullable Object value) {
    if (value == null) {
      throw new BadInputException(
          "Column " + criterion.column() + " cannot be compared with null.");
    }
    return value;
  }
}
