package dev.granary.versioned.internal.merge;

import com.google.common.collect.Lists;
import dev.granary.sql.internal.postgres.Lexeme;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.definition.SchemaObjects;
import dev.granary.versioned.internal.definition.TableDefinition;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Merges the types and sequences of a schema. */
final class SchemaObjectMerge {
  private static final String ENUM = "ENUM (";

  private SchemaObjectMerge() {}

  /** One that a merged table needs stays, even if a side has dropped it. */
  static SchemaObjects merge(
      ThreeWay<SchemaObjects> versions,
      Map<String, TableDefinition> tables,
      Function<String, DefinitionConflicts> clashes) {
    List<SchemaObjects.Type> types = new ArrayList<>();
    ThreeWay.byName(versions.map(SchemaObjects::types), SchemaObjects.Type::name)
        .forEach(
            (name, type) ->
                allLabels(type)
                    .or(() -> one(type, "type", clashes.apply(name)))
                    .ifPresent(types::add));
    List<SchemaObjects.Sequence> sequences = new ArrayList<>();
    ThreeWay.byName(versions.map(SchemaObjects::sequences), SchemaObjects.Sequence::name)
        .forEach(
            (name, sequence) ->
                one(sequence, "sequence", clashes.apply(name)).ifPresent(sequences::add));
    SchemaObjects merged = new SchemaObjects(types, sequences);
    SchemaObjects all =
        versions
            .require(MergeSide.THEIRS)
            .plus(versions.require(MergeSide.OURS))
            .plus(merged)
            .neededFor(
                Stream.concat(
                        tables.values().stream().flatMap(table -> table.uses().stream()),
                        types.stream().map(SchemaObjects.Type::name))
                    .toList())
            .plus(merged);
    return new SchemaObjects(
        all.types(),
        all.sequences().stream().map(sequence -> withOwnerIn(tables, sequence)).toList());
  }

  private static <T> Optional<T> one(
      ThreeWay<T> versions, String what, DefinitionConflicts clashes) {
    return Optional.ofNullable(
        versions.get(
            versions
                .winner()
                .orElseGet(
                    () ->
                        clashes.add(
                            "The two sides changed this " + what + " in different ways."))));
  }

  /**
   * An enum to which both sides only added labels. Each of theirs follows the label that it follows
   * there.
   */
  private static Optional<SchemaObjects.Type> allLabels(ThreeWay<SchemaObjects.Type> versions) {
    ThreeWay<List<String>> labels =
        versions.map(
            type ->
                type.text().startsWith(ENUM)
                    ? Lexeme.scan(type.text()).stream()
                        .filter(word -> word.depth() > 0 && !word.is(","))
                        .map(Lexeme::text)
                        .toList()
                    : null);
    if (versions.winner().isPresent()
        || !labels.has(MergeSide.BASE)
        || labels.sides().filter(side -> side.containsAll(labels.require(MergeSide.BASE))).count()
            < 2) {
      return Optional.empty();
    }
    List<String> all = new ArrayList<>(labels.require(MergeSide.OURS));
    int next = 0;
    for (String label : labels.require(MergeSide.THEIRS)) {
      if (!all.contains(label)) {
        all.add(next, label);
      }
      next = all.indexOf(label) + 1;
    }
    SchemaObjects.Type commented =
        versions.require(versions.map(SchemaObjects.Type::comment).winner().orElse(MergeSide.OURS));
    return Optional.of(
        new SchemaObjects.Type(
            commented.name(),
            false,
            ENUM + String.join(", ", all) + ")",
            List.of(),
            commented.comment()));
  }

  private static SchemaObjects.Sequence withOwnerIn(
      Map<String, TableDefinition> tables, SchemaObjects.Sequence sequence) {
    TableDefinition owner = sequence.table() == null ? null : tables.get(sequence.table());
    return owner != null
            && Lists.transform(owner.columns(), Field::name).contains(sequence.column())
        ? sequence
        : new SchemaObjects.Sequence(
            sequence.name(), sequence.options(), null, null, sequence.comment());
  }
}
