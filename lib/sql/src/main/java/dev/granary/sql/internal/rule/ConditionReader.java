package dev.granary.sql.internal.rule;

import static dev.granary.sql.internal.rule.Expression.require;

import com.google.common.collect.Lists;
import dev.granary.internal.check.Cells;
import dev.granary.internal.check.NativeText;
import dev.granary.query.Filter;
import dev.granary.query.Filter.Operator;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.rule.Expression.Kind;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Turns a SQL condition, which may be unknown for a row, into filters, which never are. */
final class ConditionReader {
  /** The rows for which a condition is true, false, and true or unknown. */
  record Truth(Filter isTrue, Filter isFalse, Filter notFalse) {
    static Truth certain(Filter filter) {
      return new Truth(filter, Filter.not(filter), filter);
    }
  }

  private static final Map<String, Operator> OPERATORS =
      Map.of(
          "=",
          Operator.EQUAL,
          "<",
          Operator.LESS,
          "<=",
          Operator.LESS_OR_EQUAL,
          ">",
          Operator.GREATER,
          ">=",
          Operator.GREATER_OR_EQUAL);
  private static final Set<String> NUMBERS = Set.of("smallint", "integer", "bigint", "numeric");

  private final RuleSyntax syntax;
  private final Table table;

  ConditionReader(RuleSyntax syntax, Table table) {
    this.syntax = syntax;
    this.table = table;
  }

  Truth read(Expression condition) {
    if (condition.kind() != Kind.OPERATOR) {
      return compare(Operator.EQUAL, condition, Expression.of(Kind.NUMBER, "1"), true);
    }
    Expression first = condition.operand(0);
    return switch (condition.text()) {
      case "and", "or" ->
          combine(
              condition.text().equals("and"),
              condition.operands().stream().map(this::read).toList());
      case "not" -> {
        Truth inner = read(first);
        yield new Truth(inner.isFalse(), inner.isTrue(), Filter.not(inner.isTrue()));
      }
      case "is true" -> Truth.certain(read(first).isTrue());
      case "is false" -> Truth.certain(read(first).isFalse());
      case "is null" -> Truth.certain(Filter.isNull(column(first).name()));
      case "in" -> in(column(first), condition.operand(1));
      default ->
          compare(
              Optional.ofNullable(OPERATORS.get(condition.text()))
                  .orElseThrow(Expression::inexpressible),
              first,
              condition.operand(1),
              false);
    };
  }

  /** A column, perhaps under a cast that changes no value. */
  Column column(Expression cell) {
    if (cell.kind() == Kind.CAST) {
      Column column = column(cell.operand(0));
      require(
          column.type() == ColumnType.LONG
              ? Set.of("bigint", "numeric").contains(cell.text())
              : column.type() == ColumnType.TEXT && cell.text().equals("text"));
      return column;
    }
    require(cell.kind() == Kind.NAME);
    return syntax
        .column(table, cell.text())
        .filter(column -> column.nativeType().isEmpty())
        .orElseThrow(Expression::inexpressible);
  }

  /** A literal, perhaps under casts that change nothing, as a value of a type. */
  static Object value(ColumnType type, Expression literal) {
    String text = literal.text();
    if (literal.kind() == Kind.CAST) {
      require(
          switch (type) {
            case TEXT -> text.equals("text") || text.equals("character varying");
            case LONG, DECIMAL -> NUMBERS.contains(text);
            case DOUBLE -> NUMBERS.contains(text) || text.equals("double precision");
            case TIMESTAMP -> text.equals("timestamp with time zone");
            case BOOLEAN, DATE, UUID, BYTES, JSON ->
                Set.of("boolean", "date", "uuid", "bytea", "jsonb").contains(text);
          });
      return value(type, literal.operand(0));
    }
    if (literal.kind() == Kind.BLOB) {
      require(type == ColumnType.BYTES);
      return NativeText.read(type, "\\x" + text);
    }
    if (literal.kind() == Kind.NUMBER && type == ColumnType.BOOLEAN) {
      require(text.matches("[01]"));
      return text.equals("1");
    }
    require(
        literal.kind() == Kind.STRING
            || (literal.kind() == Kind.NUMBER
                && (type != ColumnType.TEXT || text.matches("-?\\d+"))));
    return Cells.as(
        type, type == ColumnType.DECIMAL ? type.parse(text) : NativeText.read(type, text));
  }

  private static Truth combine(boolean all, List<Truth> parts) {
    List<Filter> whenTrue = Lists.transform(parts, Truth::isTrue);
    List<Filter> whenFalse = Lists.transform(parts, Truth::isFalse);
    List<Filter> whenNotFalse = Lists.transform(parts, Truth::notFalse);
    return all
        ? new Truth(Filter.and(whenTrue), Filter.or(whenFalse), Filter.and(whenNotFalse))
        : new Truth(Filter.or(whenTrue), Filter.and(whenFalse), Filter.or(whenNotFalse));
  }

  private Truth in(Column column, Expression list) {
    if (list.kind() == Kind.CAST && list.text().equals("text")) {
      return in(column, list.operand(0));
    }
    require(list.kind() == Kind.LIST && !list.operands().isEmpty());
    return test(
        column,
        new Filter.In(
            column.name(),
            list.operands().stream().map(item -> value(column.type(), item)).toList()));
  }

  private Truth compare(Operator operator, Expression left, Expression right, boolean bare) {
    if (left.kind() == Kind.NUMBER && right.kind() == Kind.NUMBER) {
      require(operator == Operator.EQUAL && (left.text() + right.text()).matches("[01]{2}"));
      return Truth.certain(left.equals(right) ? Filter.and() : Filter.or());
    }
    if (left.kind() == Kind.CALL) {
      return search(operator, left, right);
    }
    Column column = column(left);
    boolean collated = right.kind() == Kind.COLLATE && right.text().equals("c");
    require(!bare || column.type() == ColumnType.BOOLEAN);
    require(
        column.type() != ColumnType.TEXT
            || operator == Operator.EQUAL
            || collated
            || syntax.textOrder().isEmpty());
    return test(
        column,
        new Filter.Compare(
            column.name(), operator, value(column.type(), collated ? right.operand(0) : right)));
  }

  private Truth search(Operator operator, Expression call, Expression right) {
    Column column = column(call.operand(0));
    require(column.type() == ColumnType.TEXT && call.operands().size() == 2);
    if (call.isCall("strpos", "instr")) {
      String text = (String) value(ColumnType.TEXT, call.operand(1));
      Object position = value(ColumnType.LONG, right);
      require(
          position.equals(operator == Operator.EQUAL ? 1L : 0L)
              && (operator == Operator.EQUAL || operator == Operator.GREATER));
      return test(
          column,
          operator == Operator.EQUAL
              ? Filter.startsWith(column.name(), text)
              : Filter.contains(column.name(), text));
    }
    String text = (String) value(ColumnType.TEXT, right);
    long length = text.codePointCount(0, text.length());
    require(
        operator == Operator.EQUAL
            && length > 0
            && call.isCall("right", "substr")
            && value(ColumnType.LONG, call.operand(1))
                .equals(call.isCall("right") ? length : -length));
    return test(column, Filter.endsWith(column.name(), text));
  }

  /** A test of one cell is unknown where that is null. */
  private static Truth test(Column column, Filter match) {
    return column.isRequired()
        ? Truth.certain(match)
        : new Truth(
            match,
            Filter.and(Filter.notNull(column.name()), Filter.not(match)),
            Filter.or(Filter.isNull(column.name()), match));
  }
}
