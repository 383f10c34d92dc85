package dev.granary.sql.internal.rule;

import static java.util.stream.Collectors.joining;

import dev.granary.query.Filter;
import dev.granary.schema.Check;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * Writes rules as SQL without parameters, in forms that {@link RuleReader} reads back as they were.
 */
public final class RuleWriter implements Filter.PlainVisitor<String> {
  private final RuleSyntax syntax;
  private final Table table;
  private final UnaryOperator<String> cells;

  /** {@code cells} gives the SQL for each column's value. */
  public RuleWriter(RuleSyntax syntax, Table table, UnaryOperator<String> cells) {
    this.syntax = syntax;
    this.table = table;
    this.cells = cells;
  }

  /** The expression of a column's default, if it has one. */
  public static Optional<String> defaultOf(RuleSyntax syntax, Column column) {
    return column
        .defaultValue()
        .map(
            value ->
                switch (value.kind()) {
                  case CONSTANT -> syntax.literal(column.type(), value.constant().orElseThrow());
                  case NOW -> syntax.now(column.type());
                  case NEW_UUID -> syntax.newUuid();
                });
  }

  /** The clause of a foreign key that says what a deletion does, after a space. It may be empty. */
  public static String onDelete(Reference reference) {
    return switch (reference.onDelete()) {
      case NO_ACTION -> "";
      case CASCADE -> " ON DELETE CASCADE";
      case SET_NULL -> " ON DELETE SET NULL";
    };
  }

  /** A condition that is never unknown, since a CHECK would let that pass. */
  public String check(Check check) {
    return "(" + check.filter().accept(this) + ") IS TRUE";
  }

  /** What follows the table in CREATE INDEX. */
  public String index(Index index) {
    return "("
        + String.join(", ", values(index))
        + ")"
        + (index.filter().equals(Filter.all()) ? "" : " WHERE " + index.filter().accept(this));
  }

  /** The values that an index holds for a row. */
  public List<String> values(Index index) {
    return index.columns().stream()
        .map(
            name ->
                index.ignoresCase() && table.column(name).type() == ColumnType.TEXT
                    ? syntax.foldCase(cells.apply(name))
                    : cells.apply(name))
        .toList();
  }

  @Override
  public String compare(Filter.Compare compare) {
    String cell = cells.apply(compare.column());
    ColumnType type = table.column(compare.column()).type();
    String value = syntax.literal(type, compare.value());
    String ordered = value + (type == ColumnType.TEXT ? syntax.textOrder() : "");
    String text = compare.value().toString();
    return switch (compare.operator()) {
      case EQUAL -> cell + " = " + value;
      case LESS -> cell + " < " + ordered;
      case LESS_OR_EQUAL -> cell + " <= " + ordered;
      case GREATER -> cell + " > " + ordered;
      case GREATER_OR_EQUAL -> cell + " >= " + ordered;
      case STARTS_WITH -> syntax.position() + "(" + cell + ", " + value + ") = 1";
      case CONTAINS -> syntax.position() + "(" + cell + ", " + value + ") > 0";
      case ENDS_WITH -> syntax.tail(cell, text.codePointCount(0, text.length())) + " = " + value;
    };
  }

  @Override
  public String in(Filter.In in) {
    ColumnType type = table.column(in.column()).type();
    return in.values().stream()
        .map(value -> syntax.literal(type, value))
        .collect(joining(", ", cells.apply(in.column()) + " IN (", ")"));
  }

  @Override
  public String isNull(Filter.IsNull isNull) {
    return cells.apply(isNull.column()) + " IS NULL";
  }

  @Override
  public String and(Filter.And and) {
    return and.filters().isEmpty() ? "1 = 1" : join(and.filters(), " AND ");
  }

  @Override
  public String or(Filter.Or or) {
    return or.filters().isEmpty() ? "1 = 0" : join(or.filters(), " OR ");
  }

  @Override
  public String not(Filter.Not not) {
    return not.filter() instanceof Filter.IsNull isNull
        ? cells.apply(isNull.column()) + " IS NOT NULL"
        : "(" + not.filter().accept(this) + ") IS NOT TRUE";
  }

  private String join(List<Filter> parts, String word) {
    return parts.stream().map(part -> part.accept(this)).collect(joining(word, "(", ")"));
  }
}
