package dev.granary.versioned.internal.checkout;

import dev.granary.versioned.internal.definition.SchemaObjects;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.working.WorkingTable;
import dev.granary.versioned.internal.working.WorkingTree;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides which checked-out tables and types a checkout can keep.
 *
 * @param dropped tables that go, or are made anew
 * @param created in an order in which they can be made
 * @param kept tables whose definition is right, or can be put right in place
 */
record Plan(
    List<WorkingTable> dropped,
    List<SchemaObjects.Type> droppedTypes,
    List<String> created,
    List<WorkingTable> kept) {
  static Plan of(WorkingTree working, Map<String, Target> targets, SchemaObjects shared) {
    List<SchemaObjects.Type> types = working.shared().types();
    Set<String> going = new HashSet<>();
    types.stream()
        .filter(type -> !shared.types().contains(type))
        .forEach(type -> going.add(type.name()));
    working.tables().values().stream()
        .filter(table -> !canStay(table, targets.get(table.name())))
        .forEach(table -> going.add(table.name()));
    for (int known = 0; known != going.size(); ) {
      known = going.size();
      types.stream()
          .filter(type -> !Collections.disjoint(type.uses(), going))
          .forEach(type -> going.add(type.name()));
      working.tables().values().stream()
          .filter(table -> !Collections.disjoint(needs(table.definition()), going))
          .forEach(table -> going.add(table.name()));
    }
    Map<String, List<String>> missing = new LinkedHashMap<>();
    shared.types().stream()
        .filter(type -> going.contains(type.name()) || !types.contains(type))
        .forEach(type -> missing.put(type.name(), type.uses()));
    targets.forEach(
        (name, target) -> {
          if (going.contains(name) || !working.tables().containsKey(name)) {
            missing.put(name, needs(target.definition()));
          }
        });
    List<String> created = new ArrayList<>();
    List.copyOf(missing.keySet()).forEach(name -> order(name, missing, created));
    return new Plan(
        working.tables().values().stream().filter(table -> going.contains(table.name())).toList(),
        types.stream().filter(type -> going.contains(type.name())).toList(),
        created,
        working.tables().values().stream().filter(table -> !going.contains(table.name())).toList());
  }

  private static boolean canStay(WorkingTable table, @Nullable Target target) {
    if (target == null) {
      return false;
    }
    TableDefinition now = table.definition();
    return now.withoutForeignKeys().equals(target.definition().withoutForeignKeys())
        || (!table.members().get(0).inFamily() && now.canBecome(target.definition()));
  }

  private static List<String> needs(TableDefinition table) {
    return Stream.concat(table.uses().stream(), table.root().inherits().stream()).toList();
  }

  private static void order(String name, Map<String, List<String>> missing, List<String> ordered) {
    List<String> needs = missing.remove(name);
    if (needs != null) {
      needs.forEach(need -> order(need, missing, ordered));
      ordered.add(name);
    }
  }
}
