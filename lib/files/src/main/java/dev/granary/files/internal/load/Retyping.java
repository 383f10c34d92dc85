package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.internal.copy.Overwriting;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.Table;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Gives columns new types for a sync, where they stand. A key takes a new table. */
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
    } else if (key ? !isPlainTable() : isFilledBySql(column)) {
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
    Table next = table;
    for (Map.Entry<String, Widening> widening : widenings.entrySet()) {
      next = Alteration.changeType(widening.getKey(), widening.getValue().type()).applyTo(next);
    }
    return next;
  }

  /**
   * Adds the steps for a table that stays. Those after the rows restore what {@link Overwriting}
   * may take off.
   */
  void addSteps(List<Alteration> before, List<Alteration> after) {
    Table next = remade();
    widenings.forEach(
        (name, widening) -> {
          before.add(Alteration.changeType(name, widening.type()));
          if (table.column(name).isRequired()) {
            after.add(Alteration.require(name));
          }
          next.column(name)
              .defaultValue()
              .ifPresent(value -> after.add(Alteration.setDefault(name, value)));
        });
  }

  private boolean isPlainTable() {
    return table.columns().stream()
        .filter(column -> !table.keyColumns().contains(column.name()))
        .noneMatch(column -> isFilledBySql(column) || column.nativeType().isPresent());
  }

  private static boolean isFilledBySql(Column column) {
    return column.isGenerated() && column.defaultValue().isEmpty();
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
}
