package dev.granary.sql.internal.rule;

import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import java.util.Optional;

/** How one engine spells the parts of a rule. {@link RuleReader} must understand all of it. */
public interface RuleSyntax {
  /** The name of the function that does what {@link dev.granary.internal.CaseFolding} does. */
  String FOLD = "fold_case";

  String literal(ColumnType type, Object value);

  /** What follows a text to have it ordered by code point. It is empty if nothing need. */
  String textOrder();

  /** The function that gives the position of a text in another, from 1. */
  String position();

  /** The last characters of a cell. */
  String tail(String cell, int length);

  String foldCase(String cell);

  /** The time, as a value of a date or timestamp column. */
  String now(ColumnType type);

  String newUuid();

  /** The column of a table that a name in a statement stands for. */
  Optional<Column> column(Table table, String name);
}
