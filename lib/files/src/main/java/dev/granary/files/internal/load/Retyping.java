package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Gives columns new types for a sync. No store changes a type in place, but a sync writes every
 * value anew, so a column can be dropped and added again. A key takes a new table.
 */
final class Retyping {
  private final Table table;
  private final Map<String, Widening> widenings;
  private final Target target;

  Retyping(Table table, Map<String, Widening> widenings, Target target) {
    this.table = table;
    this.widenings = widenings;
    this.target = target;
    widenings.forEach(this::check);
  }

  private void check(String name, Widening widening) {
    Column column = table.column(name);
    boolean key = table.keyColumns().contains(name);
    String obstacle = null;
    if (isLinked(name)) {
      obstacle = "a reference uses it. Drop the reference first";
    } else if (key && isTarget()) {
      obstacle = "it is the key, and other tables refer to this one. Drop their references first";
    } else if (key && target.keepsHistory()) {
      obstacle = "it is the key of a table with a history. Import into a new table";
    } else if (key ? !isPlainTable() : column.isGenerated()) {
      obstacle = "a default or a type that SQL gave would be lost. Change it with SQL";
    }
    if (obstacle != null) {
      throw new BadInputException(
          "%s: Column %s of table %s would have to go from %s to %s, but %s."
              .formatted(
                  widening.reason(),
                  quote(name),
                  quote(table.name()),
                  column.type(),
                  widening.type(),
                  obstacle));
    }
  }

  boolean remakes() {
    return !Collections.disjoint(table.keyColumns(), widenings.keySet());
  }

  /** The definition for a table that is made anew. */
  Table remade() {
    return table.withColumns(table.columns().stream().map(this::retyped).toList());
  }

  /** Adds the steps for a table that stays. */
  void addSteps(List<Alteration> before, List<Alteration> after) {
    for (Column column : moved()) {
      Column next = retyped(column);
      before.add(Alteration.dropColumn(column.name()));
      before.add(
          next.isRequired()
              ? Alteration.addColumn(next, placeholder(next.type()))
              : Alteration.addColumn(next));
    }
    for (Index index : table.indexes()) {
      if (!Collections.disjoint(index.columns(), widenings.keySet())) {
        after.add(Alteration.addIndex(index));
      }
    }
  }

  /**
   * An added column comes last. To keep the order, those behind it follow, but only in a table that
   * shows no rule which they could lose on the way.
   */
  private List<Column> moved() {
    List<Column> tail =
        table.columns().stream()
            .dropWhile(column -> !widenings.containsKey(column.name()))
            .toList();
    List<Column> changed = new ArrayList<>(tail);
    changed.removeIf(column -> !widenings.containsKey(column.name()));
    boolean free =
        isPlainTable()
            && tail.stream().allMatch(column -> changed.contains(column) || isFree(column));
    return free ? tail : changed;
  }

  private boolean isPlainTable() {
    return table.columns().stream()
        .filter(column -> !table.keyColumns().contains(column.name()))
        .noneMatch(column -> column.isGenerated() || column.nativeType().isPresent());
  }

  private boolean isFree(Column column) {
    return !column.isRequired()
        && !isLinked(column.name())
        && table.indexes().stream().noneMatch(index -> index.columns().contains(column.name()));
  }

  private boolean isLinked(String column) {
    return Stream.concat(
            table.references().stream().map(reference -> reference.columns()),
            target.tables().stream()
                .flatMap(other -> other.references().stream())
                .filter(reference -> reference.target().equals(table.name()))
                .map(reference -> reference.targetColumns()))
        .anyMatch(columns -> columns.contains(column));
  }

  private boolean isTarget() {
    return target.tables().stream()
        .filter(other -> !other.name().equals(table.name()))
        .flatMap(other -> other.references().stream())
        .anyMatch(reference -> reference.target().equals(table.name()));
  }

  private Column retyped(Column old) {
    Widening widening = widenings.get(old.name());
    if (widening == null) {
      return old;
    }
    Column column = Column.of(old.name(), widening.type()).describedAs(old.description());
    for (Map.Entry<String, Json> annotation : old.annotations().entrySet()) {
      column = column.annotate(annotation.getKey(), annotation.getValue());
    }
    return old.isRequired() ? column.required() : column;
  }

  /** What a required column holds until the rows are replaced. */
  private static Object placeholder(ColumnType type) {
    return type.parse(
        switch (type) {
          case BOOLEAN -> "false";
          case DATE, TIMESTAMP -> "2000-01-01";
          case UUID -> "00000000-0000-0000-0000-000000000000";
          case TEXT, BYTES -> "";
          default -> "0";
        });
  }
}
