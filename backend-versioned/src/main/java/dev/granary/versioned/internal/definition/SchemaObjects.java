package dev.granary.versioned.internal.definition;

import dev.granary.internal.Text;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What an image holds of a schema beside its tables. Both lists are sorted by name. */
public record SchemaObjects(List<Type> types, List<Sequence> sequences) {
  public static final SchemaObjects NOTHING = new SchemaObjects(List.of(), List.of());

  /**
   * An enum, domain, range or composite type.
   *
   * @param text what follows AS
   */
  public record Type(
      String name, boolean domain, String text, List<String> uses, @Nullable String comment) {}

  /** A sequence that is no identity column's, with the column that owns it, if one does. */
  public record Sequence(
      String name,
      String options,
      @Nullable String table,
      @Nullable String column,
      @Nullable String comment) {}

  /** Only the things of these names, with the types that they use in turn. */
  public SchemaObjects neededFor(Collection<String> names) {
    Set<String> needed = new HashSet<>(names);
    for (int known = 0; known != needed.size(); ) {
      known = needed.size();
      for (Type type : types) {
        if (needed.contains(type.name())) {
          needed.addAll(type.uses());
        }
      }
    }
    return new SchemaObjects(
        types.stream().filter(type -> needed.contains(type.name())).toList(),
        sequences.stream().filter(sequence -> needed.contains(sequence.name())).toList());
  }

  /** Both together. Of two things with one name, the other's wins. */
  public SchemaObjects plus(SchemaObjects other) {
    return new SchemaObjects(
        merge(types, other.types, Type::name), merge(sequences, other.sequences, Sequence::name));
  }

  /** Returns a copy without the sequences that these tables own. */
  public SchemaObjects withoutSequencesOf(Set<String> tables) {
    return new SchemaObjects(
        types,
        sequences.stream()
            .filter(sequence -> sequence.table() == null || !tables.contains(sequence.table()))
            .toList());
  }

  private static <T> List<T> merge(List<T> first, List<T> second, Function<T, String> name) {
    Map<String, T> byName = new TreeMap<>(Text::compare);
    Stream.concat(first.stream(), second.stream())
        .forEach(item -> byName.put(name.apply(item), item));
    return List.copyOf(byName.values());
  }
}
