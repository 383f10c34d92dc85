package dev.granary.versioned.internal.merge;

import com.google.common.collect.Lists;
import dev.granary.sql.internal.postgres.Lexeme;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.definition.Shared;
import dev.granary.versioned.internal.definition.TableDefinition;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Merges the types and sequences of a schema. */
final class SharedMerge {
  private static final String ENUM = "ENUM (";

  private SharedMerge() {}

  /** One that a merged table needs stays, even if a side has dropped it. */
  static Shared merge(
      Three<Shared> versions,
      Map<String, TableDefinition> tables,
      Function<String, Clashes> clashes) {
    List<Shared.Type> types = new ArrayList<>();
    Three.byName(versions.map(Shared::types), Shared.Type::name)
        .forEach(
            (name, type) ->
                allLabels(type)
                    .or(() -> one(type, "type", clashes.apply(name)))
                    .ifPresent(types::add));
    List<Shared.Sequence> sequences = new ArrayList<>();
    Three.byName(versions.map(Shared::sequences), Shared.Sequence::name)
        .forEach(
            (name, sequence) ->
                one(sequence, "sequence", clashes.apply(name)).ifPresent(sequences::add));
    Shared merged = new Shared(types, sequences);
    Shared all =
        versions
            .require(Role.THEIRS)
            .plus(versions.require(Role.OURS))
            .plus(merged)
            .neededFor(
                Stream.concat(
                        tables.values().stream().flatMap(table -> table.uses().stream()),
                        types.stream().map(Shared.Type::name))
                    .toList())
            .plus(merged);
    return new Shared(
        all.types(),
        all.sequences().stream().map(sequence -> withOwnerIn(tables, sequence)).toList());
  }

  private static <T> Optional<T> one(Three<T> versions, String what, Clashes clashes) {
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
  private static Optional<Shared.Type> allLabels(Three<Shared.Type> versions) {
    Three<List<String>> labels =
        versions.map(
            type ->
                type.text().startsWith(ENUM)
                    ? Lexeme.scan(type.text()).stream()
                        .filter(word -> word.depth() > 0 && !word.is(","))
                        .map(Lexeme::text)
                        .toList()
                    : null);
    if (versions.winner().isPresent()
        || !labels.has(Role.BASE)
        || labels.sides().filter(side -> side.containsAll(labels.require(Role.BASE))).count() < 2) {
      return Optional.empty();
    }
    List<String> all = new ArrayList<>(labels.require(Role.OURS));
    int next = 0;
    for (String label : labels.require(Role.THEIRS)) {
      if (!all.contains(label)) {
        all.add(next, label);
      }
      next = all.indexOf(label) + 1;
    }
    Shared.Type commented =
        versions.require(versions.map(Shared.Type::comment).winner().orElse(Role.OURS));
    return Optional.of(
        new Shared.Type(
            commented.name(),
            false,
            ENUM + String.join(", ", all) + ")",
            List.of(),
            commented.comment()));
  }

  private static Shared.Sequence withOwnerIn(
      Map<String, TableDefinition> tables, Shared.Sequence sequence) {
    TableDefinition owner = sequence.table() == null ? null : tables.get(sequence.table());
    return owner != null
            && Lists.transform(owner.columns(), Field::name).contains(sequence.column())
        ? sequence
        : new Shared.Sequence(sequence.name(), sequence.options(), null, null, sequence.comment());
  }
}
