package dev.granary.versioned.internal.merge;

import dev.granary.internal.Text;
import dev.granary.versioned.internal.checkout.Target;
import dev.granary.versioned.internal.definition.Part;
import dev.granary.versioned.internal.definition.Part.ForeignKey;
import dev.granary.versioned.internal.definition.Renames;
import dev.granary.versioned.internal.definition.SchemaObjects;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.Tree;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** One version of a schema, with its tables under the names that they get in the result. */
record TableRenames(SortedMap<String, Target> tables, SchemaObjects shared) {
  /**
   * A rename is followed unless the sides disagree on it or the name is taken. Then it counts as a
   * drop.
   */
  static ThreeWay<TableRenames> of(MetaTables meta, ThreeWay<Tree> trees) {
    ThreeWay<Map<String, String>> names =
        trees.map(tree -> RenameDetection.ofTables(trees.require(MergeSide.BASE), tree));
    ThreeWay<Map<String, String>> renames = ThreeWay.of(role -> new HashMap<>());
    for (String table : trees.require(MergeSide.BASE).tables().keySet()) {
      ThreeWay<String> own = names.map(all -> all.get(table));
      own.winner()
          .map(own::get)
          .ifPresent(
              name ->
                  Stream.of(MergeSide.values())
                      .filter(own::has)
                      .forEach(role -> renames.require(role).put(own.require(role), name)));
    }
    boolean follow =
        Stream.of(MergeSide.values())
            .noneMatch(role -> collide(trees.require(role), renames.require(role)));
    return ThreeWay.of(
        role ->
            of(
                meta,
                trees.require(role),
                name -> follow ? renames.require(role).getOrDefault(name, name) : name));
  }

  /** Gives indexes other names where two tables that come from different sides would share one. */
  static TableDefinition withFreeIndexNames(TableDefinition table, Set<String> taken) {
    return new TableDefinition(
        table.parts().stream()
            .map(
                part ->
                    new Part(
                        part.name(),
                        part.parent(),
                        part.bound(),
                        part.partitionKey(),
                        part.inherits(),
                        part.unlogged(),
                        part.options(),
                        part.comment(),
                        part.columns(),
                        part.checks(),
                        part.indexes().stream()
                            .map(index -> index.named(Renames.free(index.name(), taken)))
                            .toList(),
                        part.foreignKeys()))
            .toList(),
        table.uses());
  }

  private static boolean collide(Tree tree, Map<String, String> renames) {
    return tree.tables().keySet().stream()
            .map(name -> renames.getOrDefault(name, name))
            .distinct()
            .count()
        < tree.tables().size();
  }

  private static TableRenames of(MetaTables meta, Tree tree, UnaryOperator<String> name) {
    SortedMap<String, Target> tables = new TreeMap<>(Text::compare);
    tree.tables()
        .forEach(
            (old, entry) -> {
              Target target = Target.of(meta, entry);
              TableDefinition table = target.definition();
              tables.put(
                  name.apply(old),
                  new Target(
                      new TableDefinition(
                          table.parts().stream().map(part -> part(part, name)).toList(),
                          table.uses().stream().map(name).sorted().toList()),
                      target.rows(),
                      target.lineage()));
            });
    SchemaObjects shared = meta.shared(tree.shared());
    return new TableRenames(
        tables,
        new SchemaObjects(
            shared.types(),
            shared.sequences().stream()
                .map(
                    sequence ->
                        new SchemaObjects.Sequence(
                            sequence.name(),
                            sequence.options(),
                            sequence.table() == null ? null : name.apply(sequence.table()),
                            sequence.column(),
                            sequence.comment()))
                .toList()));
  }

  private static Part part(Part part, UnaryOperator<String> name) {
    return new Part(
        part.parent() == null ? name.apply(part.name()) : part.name(),
        part.parent() == null ? null : name.apply(part.parent()),
        part.bound(),
        part.partitionKey(),
        part.inherits().stream().map(name).toList(),
        part.unlogged(),
        part.options(),
        part.comment(),
        part.columns(),
        part.checks(),
        part.indexes(),
        part.foreignKeys().stream()
            .map(
                key ->
                    new ForeignKey(
                        key.name(),
                        key.columns(),
                        key.targetSchema(),
                        key.targetSchema() == null ? name.apply(key.target()) : key.target(),
                        key.targetColumns(),
                        key.beforeTarget(),
                        key.afterTarget(),
                        key.comment()))
            .toList());
  }
}
