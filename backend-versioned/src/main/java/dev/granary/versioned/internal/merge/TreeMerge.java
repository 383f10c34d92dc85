package dev.granary.versioned.internal.merge;

import com.google.common.collect.Maps;
import dev.granary.internal.Text;
import dev.granary.versioned.Conflict;
import dev.granary.versioned.internal.checkout.Target;
import dev.granary.versioned.internal.definition.Part.ForeignKey;
import dev.granary.versioned.internal.definition.Shared;
import dev.granary.versioned.internal.meta.Meta;
import dev.granary.versioned.internal.meta.Tree;
import dev.granary.versioned.internal.object.Chain;
import java.util.Collection;
import java.util.HashMap;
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
      Map<String, Aligned> tables,
      Map<String, Target> targets,
      Shared shared,
      Map<String, Long> sequenceValues) {
    Tree store(Meta meta) {
      SortedMap<String, Tree.Entry> entries = new TreeMap<>(Text::compare);
      targets.forEach(
          (name, target) ->
              entries.put(
                  name,
                  new Tree.Entry(meta.store(target.definition()), target.rows().last().id())));
      return new Tree(entries, meta.store(shared), sequenceValues);
    }
  }

  private final Meta meta;
  private final Three<Tree> trees;
  private final Ledger ledger;
  private final Map<String, Clashes> clashes = new TreeMap<>(Text::compare);
  private final Map<Tree.Entry, Target> read = new HashMap<>();

  TreeMerge(Meta meta, Three<Tree> trees, Ledger ledger) {
    this.meta = meta;
    this.trees = trees;
    this.ledger = ledger;
  }

  Result run() {
    Map<String, TableMerge> merges = lineUp();
    Three<Rewording> rewordings =
        Three.of(
            role ->
                new Rewording(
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
    Map<String, Aligned> tables = new TreeMap<>(Text::compare);
    Map<String, Target> targets = new TreeMap<>(Text::compare);
    merges.forEach(
        (name, merge) -> {
          Aligned aligned = merge.align(rewordings);
          tables.put(name, aligned);
          merge.rows(aligned, sequenceValues).ifPresent(target -> targets.put(name, target));
        });
    Shared shared =
        SharedMerge.merge(
            trees.map(tree -> meta.shared(tree.shared())),
            Maps.transformValues(tables, Aligned::table),
            this::clashesOf);
    clashes.forEach(
        (name, found) ->
            found.open().stream()
                .distinct()
                .forEach(reason -> ledger.add(name, Conflict.Kind.DEFINITION, reason)));
    return new Result(tables, targets, shared, sequenceValues);
  }

  private Map<String, TableMerge> lineUp() {
    Set<List<String>> oldKeys = foreignKeys(trees.require(Role.BASE)).keySet();
    Three<Collection<ForeignKey>> newKeys =
        trees.map(
            tree ->
                Maps.filterKeys(foreignKeys(tree), key -> !oldKeys.contains(key)).values().stream()
                    .toList());
    Map<String, TableMerge> merges = new TreeMap<>(Text::compare);
    for (String name :
        trees.sides().flatMap(tree -> tree.tables().keySet().stream()).distinct().toList()) {
      Three<Set<String>> referenced =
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
              trees.map(tree -> tree.tables().get(name)).map(this::target),
              referenced,
              ledger,
              clashesOf(name));
      if (merge.exists()) {
        merges.put(name, merge);
      }
    }
    return merges;
  }

  /** By the names of their table and their own. */
  private Map<List<String>, ForeignKey> foreignKeys(Tree tree) {
    Map<List<String>, ForeignKey> keys = new HashMap<>();
    tree.tables()
        .forEach(
            (name, entry) ->
                meta.table(entry.definition())
                    .root()
                    .foreignKeys()
                    .forEach(key -> keys.put(List.of(name, key.name()), key)));
    return keys;
  }

  private Target target(Tree.Entry entry) {
    return read.computeIfAbsent(
        entry,
        unused -> new Target(meta.table(entry.definition()), Chain.of(meta, entry.object())));
  }

  private Clashes clashesOf(String name) {
    return clashes.computeIfAbsent(name, unused -> new Clashes(ledger.side(name)));
  }
}
