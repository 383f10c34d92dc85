package dev.granary.versioned.internal.merge;

import com.google.common.collect.Maps;
import dev.granary.internal.Text;
import dev.granary.versioned.Conflict;
import dev.granary.versioned.internal.checkout.Target;
import dev.granary.versioned.internal.definition.Part.ForeignKey;
import dev.granary.versioned.internal.definition.SchemaObjects;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.Tree;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Merges three trees whose objects are present. It writes objects and conflicts, and touches no
 * checked-out table.
 */
final class TreeMerge {
  /**
   * The result. Its rules have not been checked.
   *
   * @param targets lacks the tables that are in conflict
   */
  record Result(
      Map<String, AlignedRows> tables,
      Map<String, Target> targets,
      SchemaObjects shared,
      Map<String, Long> sequenceValues) {
    Tree store(MetaTables meta) {
      SortedMap<String, Tree.Entry> entries = new TreeMap<>(Text::compare);
      targets.forEach(
          (name, target) ->
              entries.put(
                  name,
                  new Tree.Entry(
                      meta.store(target.definition()),
                      target.rows().last().id(),
                      target.lineage())));
      return new Tree(entries, meta.store(shared), sequenceValues);
    }
  }

  private final MetaTables meta;
  private final ThreeWay<Tree> trees;
  private final ConflictLog conflictLog;
  private final Map<String, DefinitionConflicts> clashes = new TreeMap<>(Text::compare);
  private final ThreeWay<TableRenames> versions;

  TreeMerge(MetaTables meta, ThreeWay<Tree> trees, ConflictLog conflictLog) {
    this.meta = meta;
    this.trees = trees;
    this.versions = TableRenames.of(meta, trees);
    this.conflictLog = conflictLog;
  }

  Result run() {
    Map<String, TableMerge> merges = lineUp();
    ThreeWay<ColumnRenames> rewordings =
        ThreeWay.of(
            role ->
                new ColumnRenames(
                    meta,
                    table ->
                        Optional.ofNullable(merges.get(table)).map(merge -> merge.names(role))));
    Map<String, Long> sequenceValues = new HashMap<>();
    trees
        .sides()
        .forEach(
            tree ->
                tree.sequenceValues()
                    .forEach((name, value) -> sequenceValues.merge(name, value, Math::max)));
    Map<String, AlignedRows> tables = new TreeMap<>(Text::compare);
    Map<String, Target> targets = new TreeMap<>(Text::compare);
    Set<String> indexes = new HashSet<>();
    merges.forEach(
        (name, merge) -> {
          AlignedRows aligned = merge.align(rewordings, indexes);
          tables.put(name, aligned);
          merge.rows(aligned, sequenceValues).ifPresent(target -> targets.put(name, target));
        });
    SchemaObjects shared =
        SchemaObjectMerge.merge(
            versions.map(TableRenames::shared),
            Maps.transformValues(tables, AlignedRows::table),
            this::clashesOf);
    clashes.forEach(
        (name, found) ->
            found.open().stream()
                .distinct()
                .forEach(reason -> conflictLog.add(name, Conflict.Kind.DEFINITION, reason)));
    return new Result(tables, targets, shared, sequenceValues);
  }

  private Map<String, TableMerge> lineUp() {
    Set<List<String>> oldKeys = foreignKeys(versions.require(MergeSide.BASE)).keySet();
    ThreeWay<Collection<ForeignKey>> newKeys =
        versions.map(
            tree ->
                Maps.filterKeys(foreignKeys(tree), key -> !oldKeys.contains(key)).values().stream()
                    .toList());
    Map<String, TableMerge> merges = new TreeMap<>(Text::compare);
    for (String name :
        versions.sides().flatMap(tree -> tree.tables().keySet().stream()).distinct().toList()) {
      ThreeWay<Set<String>> referenced =
          newKeys.map(
              keys ->
                  keys.stream()
                      .filter(key -> key.targetSchema() == null && key.target().equals(name))
                      .flatMap(key -> key.targetColumns().stream())
                      .collect(Collectors.toSet()));
      TableMerge merge =
          new TableMerge(
              meta,
              name,
              versions.map(tree -> tree.tables().get(name)),
              referenced,
              conflictLog,
              clashesOf(name));
      if (merge.exists()) {
        merges.put(name, merge);
      }
    }
    return merges;
  }

  /** Returns the foreign keys, each under its table's name and its own. */
  private static Map<List<String>, ForeignKey> foreignKeys(TableRenames tree) {
    Map<List<String>, ForeignKey> keys = new HashMap<>();
    tree.tables()
        .forEach(
            (name, table) ->
                table
                    .definition()
                    .root()
                    .foreignKeys()
                    .forEach(key -> keys.put(List.of(name, key.name()), key)));
    return keys;
  }

  private DefinitionConflicts clashesOf(String name) {
    return clashes.computeIfAbsent(name, unused -> new DefinitionConflicts(conflictLog.side(name)));
  }
}
