package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;
import static java.util.Objects.requireNonNull;

import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Fits the references that a database declares to the tables as they will be. SQLite accepts names
 * in any case, columns in any order, sides of different types, and targets that don't exist.
 */
final class References {
  private final Map<String, Plan> plans = new LinkedHashMap<>();
  private final Map<String, Table> existing = new HashMap<>();
  private final Notices notices;

  References(List<Plan> planned, List<Table> inStore, Notices notices) {
    planned.forEach(plan -> plans.put(Names.fold(plan.table().name()), plan));
    inStore.forEach(table -> existing.put(Names.fold(table.name()), table));
    this.notices = notices;
  }

  /** The plans with valid references, and targets before the tables that refer to them. */
  List<Plan> settle(boolean wanted) {
    Set<String> order = new LinkedHashSet<>();
    Set<String> visited = new HashSet<>();
    for (String name : List.copyOf(plans.keySet())) {
      visit(name, wanted, visited, order);
    }
    return order.stream().map(this::plan).toList();
  }

  private void visit(String name, boolean wanted, Set<String> visited, Set<String> order) {
    if (!plans.containsKey(name) || !visited.add(name)) {
      return;
    }
    List<Reference> declared = plan(name).table().references();
    declared.forEach(reference -> visit(Names.fold(reference.target()), wanted, visited, order));
    if (plan(name).creates()) {
      update(name, plan(name).table().withReferences(List.of()));
      if (wanted) {
        declared.forEach(reference -> add(name, reference));
      }
    }
    order.add(name);
  }

  private void add(String name, Reference declared) {
    Plan plan = plan(name);
    String targetName = Names.fold(declared.target());
    Table target =
        plans.containsKey(targetName) ? plan(targetName).table() : existing.get(targetName);
    if (target == null) {
      leaveOut(plan, declared, "there is no such table");
      return;
    }
    Reference reference = aligned(declared, target).orElse(null);
    if (reference == null) {
      leaveOut(plan, declared, "it points at neither the key nor a unique index");
      return;
    }
    Table table = plan.table();
    for (int index = 0; index < reference.columns().size(); index++) {
      String column = reference.columns().get(index);
      ColumnType type = target.column(reference.targetColumns().get(index)).type();
      if (table.column(column).type() == type) {
        continue;
      }
      if (!plan.survey().field(column).surelyFits(type)) {
        leaveOut(plan, declared, "the two sides hold values of different types");
        return;
      }
      try {
        table = Alteration.changeType(column, type).applyTo(table);
      } catch (BadInputException ruleInTheWay) {
        leaveOut(plan, declared, "the two sides hold values of different types");
        return;
      }
    }
    if (reference.onDelete() == Reference.OnDelete.SET_NULL
        && reference.columns().stream().map(table::column).anyMatch(Column::isRequired)) {
      // In SQLite such a deletion fails too.
      reference = reference.onDelete(Reference.OnDelete.NO_ACTION);
    }
    update(name, table.references().contains(reference) ? table : table.references(reference));
  }

  /** The reference with the spelling and order of the target's key or unique index. */
  private static Optional<Reference> aligned(Reference declared, Table target) {
    List<String> wanted =
        (declared.targetColumns().isEmpty() ? target.keyColumns() : declared.targetColumns())
            .stream().map(Names::fold).toList();
    return Stream.concat(
            Stream.of(target.keyColumns()),
            target.indexes().stream().filter(Index::identifiesRows).map(Index::columns))
        .filter(
            unique -> unique.size() == wanted.size() && wanted.size() == declared.columns().size())
        .filter(unique -> unique.stream().map(Names::fold).allMatch(wanted::contains))
        .findFirst()
        .map(
            unique ->
                Reference.of(
                        unique.stream()
                            .map(
                                column ->
                                    declared.columns().get(wanted.indexOf(Names.fold(column))))
                            .toList(),
                        target.name(),
                        unique)
                    .onDelete(declared.onDelete()));
  }

  private void leaveOut(Plan plan, Reference reference, String reason) {
    notices.later(
        "%s: Left out the reference from %s to table %s: %s."
            .formatted(
                plan.survey().source().origin(),
                quote(reference.columns()),
                quote(reference.target()),
                reason));
  }

  private Plan plan(String name) {
    return requireNonNull(plans.get(name));
  }

  private void update(String name, Table table) {
    plans.put(name, plan(name).withTable(table));
  }
}
