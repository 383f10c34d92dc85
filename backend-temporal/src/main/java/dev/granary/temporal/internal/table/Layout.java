package dev.granary.temporal.internal.table;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.postgres.PostgresTypes;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/** Some columns of a history table as a table of the API, with the pieces of SQL that name them. */
public record Layout(TrackedTable tracked, Table table, Map<String, HistoryColumn> slots) {
  public HistoryColumn slot(String column) {
    return requireNonNull(slots.get(table.column(column).name()));
  }

  public List<HistoryColumn> slots(List<String> columns) {
    return columns.stream().map(this::slot).toList();
  }

  public List<HistoryColumn> key() {
    return slots(table.keyColumns());
  }

  /** Slots as a list; the prefix is an alias with its dot, or empty. */
  public static String cells(String prefix, Collection<HistoryColumn> some) {
    return some.stream().map(slot -> prefix + slot.cell()).collect(joining(", "));
  }

  public String keyCells(String prefix) {
    return cells(prefix, key());
  }

  /** A condition that rows of two aliases have one key. */
  public String sameKey(String left, String right) {
    return "(%s) = (%s)".formatted(keyCells(left + "."), keyCells(right + "."));
  }

  /** The cells of an alias under their columns' names. */
  public String named(String alias) {
    return slots.entrySet().stream()
        .map(
            entry ->
                alias
                    + "."
                    + entry.getValue().cell()
                    + " AS "
                    + PostgresDialect.INSTANCE.column(entry.getKey()))
        .collect(joining(", "));
  }

  /**
   * A column of a primary table's alias as history holds it. Other native types are kept as their
   * text.
   */
  public static String stored(String alias, Column column) {
    String cell = alias + "." + PostgresDialect.INSTANCE.column(column.name());
    return "("
        + (column.nativeType().isPresent() ? PostgresTypes.textForm(cell) : cell)
        + ")::"
        + PostgresTypes.declared(column.type());
  }

  /** Columns of a primary table's alias as history holds them, under their slots' names. */
  public static String stored(String alias, Collection<HistoryColumn> some) {
    return some.stream()
        .map(slot -> stored(alias, slot.column()) + " AS " + slot.cell())
        .collect(joining(", "));
  }
}
