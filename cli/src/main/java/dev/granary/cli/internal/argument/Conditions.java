package dev.granary.cli.internal.argument;

import static dev.granary.internal.Names.quote;

import com.google.common.base.Splitter;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.error.BadInputException;
import dev.granary.files.internal.cell.Cell;
import dev.granary.files.internal.infer.Conversion;
import dev.granary.internal.query.Paths;
import dev.granary.query.Filter;
import dev.granary.query.Sort;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads the conditions, column lists and sort orders of a query against its table. */
public final class Conditions {
  private static final String OPERATORS = "!=|<>|<=|>=|\\^=|\\$=|\\*=|=|<|>";
  private static final Pattern COMPARISON =
      Pattern.compile("(\\s*)(" + OPERATORS + ")(.*)", Pattern.DOTALL);
  private static final Pattern NULL_TEST = Pattern.compile("(?i)\\s+is\\s+(not\\s+)?null\\s*");
  private static final Pattern ANY_TEST =
      Pattern.compile(OPERATORS + "|(?i)\\sis\\s+(not\\s+)?null\\s*$");
  private static final Pattern DIRECTION = Pattern.compile("(?is)(.+)[: ](asc|desc)");

  private final Table table;

  private final Function<String, Table> tables;
  private final boolean ignoresCase;

  /** For a table's own columns. */
  public Conditions(Table table) {
    this(table.withReferences(List.of()), name -> table, false);
  }

  /** Also for paths to the parents that {@code tables} describes. */
  public Conditions(Table table, Function<String, Table> tables, boolean ignoresCase) {
    this.table = table;
    this.tables = tables;
    this.ignoresCase = ignoresCase;
  }

  /** The column that a name or path leads to, under that name. */
  private Column column(String name) {
    return Column.of(name, new Paths(tables, same -> same).resolve(table, name).column().type());
  }

  private Optional<Column> find(String name) {
    try {
      return Optional.of(column(name));
    } catch (BadInputException nowhere) {
      return Optional.empty();
    }
  }

  /** Refuses a condition that could suit no table. */
  public static void checkForm(String condition) {
    if (!ANY_TEST.matcher(condition).find()) {
      throw malformed(condition);
    }
  }

  /** Names may hold operators too, so the longest column name that starts the condition wins. */
  public Filter filter(String condition) {
    Stream<Column> paths =
        ANY_TEST
            .matcher(condition)
            .results()
            .map(test -> condition.substring(0, test.start()).stripTrailing())
            .filter(name -> name.contains("."))
            .flatMap(name -> find(name).stream());
    List<Column> candidates =
        Stream.concat(
                table.columns().stream().filter(column -> condition.startsWith(column.name())),
                paths)
            .sorted(Comparator.comparingInt(column -> -column.name().length()))
            .toList();
    for (Column column : candidates) {
      String rest = condition.substring(column.name().length());
      Matcher nullTest = NULL_TEST.matcher(rest);
      if (nullTest.matches()) {
        return nullTest.group(1) == null
            ? Filter.isNull(column.name())
            : Filter.notNull(column.name());
      }
      Matcher comparison = COMPARISON.matcher(rest);
      if (comparison.matches()) {
        String value = comparison.group(3);
        return compare(
            column,
            comparison.group(2),
            comparison.group(1).isEmpty() ? value : value.stripLeading());
      }
    }
    column(ANY_TEST.split(condition, 2)[0].stripTrailing());
    throw malformed(condition);
  }

  public List<String> columns(List<String> lists) {
    return lists.stream().flatMap(this::items).toList();
  }

  public List<Sort> order(List<String> lists) {
    return lists.stream()
        .flatMap(this::items)
        .map(this::sort)
        .map(
            sort ->
                ignoresCase
                        && find(sort.column())
                            .filter(column -> column.type() == ColumnType.TEXT)
                            .isPresent()
                    ? sort.ignoringCase()
                    : sort)
        .toList();
  }

  /** A value of a column, as typed on the command line. */
  public static Object value(Column column, String text) {
    try {
      Object value = Conversion.toValue(Cell.plain(text), column.type());
      return value == null ? column.type().parse(text) : value;
    } catch (BadInputException wrong) {
      throw new BadInputException(
          "Column " + quote(column.name()) + ": " + Conversion.refusal(Cell.plain(text), wrong),
          wrong);
    }
  }

  private Stream<String> items(String list) {
    return table.hasColumn(list)
        ? Stream.of(list)
        : Splitter.on(',')
            .splitToStream(list)
            .map(item -> table.hasColumn(item) ? item : item.strip());
  }

  private Sort sort(String item) {
    if (table.hasColumn(item)) {
      return Sort.asc(item);
    }
    Matcher direction = DIRECTION.matcher(item);
    if (direction.matches()) {
      return new Sort(direction.group(1), direction.group(2).equalsIgnoreCase("desc"));
    }
    return item.startsWith("-") ? Sort.desc(item.substring(1)) : Sort.asc(item);
  }

  private Filter compare(Column column, String operator, String text) {
    Filter exact = compareExactly(column, operator, text);
    if (!ignoresCase || column.type() != ColumnType.TEXT) {
      return exact;
    }
    return exact instanceof Filter.Compare compare
        ? new Filter.IgnoringCase(compare)
        : Filter.not(Filter.eqIgnoringCase(column.name(), text));
  }

  private static Filter compareExactly(Column column, String operator, String text) {
    String name = column.name();
    return switch (operator) {
      case "^=" -> Filter.startsWith(name, text);
      case "$=" -> Filter.endsWith(name, text);
      case "*=" -> Filter.contains(name, text);
      case "<" -> Filter.lt(name, value(column, text));
      case "<=" -> Filter.le(name, value(column, text));
      case ">" -> Filter.gt(name, value(column, text));
      case ">=" -> Filter.ge(name, value(column, text));
      case "=" -> Filter.eq(name, value(column, text));
      default -> Filter.ne(name, value(column, text));
    };
  }

  private static WrongCall malformed(String condition) {
    return new WrongCall(
        "--where %s is no condition. Write COLUMN=VALUE, with =, !=, <, <=, >, >=, ^=, $= or *=, or \"COLUMN is null\"."
            .formatted(quote(condition)));
  }
}
