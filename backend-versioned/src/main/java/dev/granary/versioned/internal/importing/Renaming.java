package dev.granary.versioned.internal.importing;

import dev.granary.sql.internal.statement.Sql;
import dev.granary.versioned.internal.definition.Part;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.definition.Part.ForeignKey;
import dev.granary.versioned.internal.definition.Part.PartIndex;
import dev.granary.versioned.internal.definition.Renames;
import dev.granary.versioned.internal.definition.SchemaObjects;
import dev.granary.versioned.internal.definition.TableDefinition;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Fits one table into another schema: under its alias, with free names for its partitions, indexes
 * and sequences.
 */
final class Renaming {
  private final TableDefinition table;
  private final String alias;
  private final Set<String> taken;
  private final Map<String, String> names = new HashMap<>();
  private final List<SchemaObjects.Sequence> owned;

  /** {@code taken} holds the names in use, and gets those that are chosen here. */
  Renaming(TableDefinition table, SchemaObjects shared, String alias, Set<String> taken) {
    this.table = table;
    this.alias = alias;
    this.taken = taken;
    this.owned =
        shared.sequences().stream()
            .filter(sequence -> table.name().equals(sequence.table()))
            .toList();
    names.put(table.name(), alias);
    namesOf(table, shared).stream()
        .filter(name -> !name.equals(table.name()))
        .forEach(name -> names.put(name, free(name)));
  }

  /** All the names that a table takes up in its schema. */
  static List<String> namesOf(TableDefinition table, SchemaObjects shared) {
    List<String> all = new ArrayList<>(table.identitySequences());
    for (Part part : table.parts()) {
      all.add(part.name());
      part.indexes().forEach(index -> all.add(index.name()));
    }
    shared.sequences().stream()
        .filter(sequence -> table.name().equals(sequence.table()))
        .forEach(sequence -> all.add(sequence.name()));
    return all;
  }

  /**
   * The definition under its new names.
   *
   * @param others the aliases of the tables that come with it
   * @param leftOut gets each link to a table that does not
   */
  TableDefinition definition(Map<String, String> others, List<String> leftOut) {
    Map<String, String> tables = new HashMap<>(others);
    tables.putAll(names);
    List<Part> parts = new ArrayList<>();
    for (Part part : table.parts()) {
      List<ForeignKey> keys = new ArrayList<>();
      for (ForeignKey key : part.foreignKeys()) {
        String target = key.targetSchema() == null ? tables.get(key.target()) : null;
        if (target == null) {
          leftOut.add(
              "foreign key %s of table %s, to table %s".formatted(key.name(), alias, key.target()));
        } else {
          keys.add(
              new ForeignKey(
                  key.name(),
                  key.columns(),
                  null,
                  target,
                  key.targetColumns(),
                  key.beforeTarget(),
                  key.afterTarget(),
                  key.comment()));
        }
      }
      part.inherits().stream()
          .filter(parent -> !tables.containsKey(parent))
          .forEach(
              parent -> leftOut.add("inheritance of table " + alias + " from table " + parent));
      parts.add(
          new Part(
              name(part.name()),
              part.parent() == null ? null : name(part.parent()),
              part.bound(),
              part.partitionKey(),
              part.inherits().stream().filter(tables::containsKey).map(tables::get).toList(),
              part.unlogged(),
              part.options(),
              part.comment(),
              part.columns().stream().map(this::rename).toList(),
              part.checks(),
              part.indexes().stream().map(this::rename).toList(),
              keys));
    }
    return new TableDefinition(parts, table.uses().stream().map(this::name).sorted().toList());
  }

  /**
   * The types and sequences that it needs. Of a sequence that another table owns, it gets one
   * without an owner.
   */
  SchemaObjects needs(SchemaObjects shared) {
    SchemaObjects needed =
        shared.neededFor(
            Stream.concat(table.uses().stream(), owned.stream().map(SchemaObjects.Sequence::name))
                .toList());
    return new SchemaObjects(
        needed.types(),
        needed.sequences().stream()
            .map(
                sequence ->
                    owned.contains(sequence)
                        ? new SchemaObjects.Sequence(
                            name(sequence.name()),
                            sequence.options(),
                            alias,
                            sequence.column(),
                            sequence.comment())
                        : new SchemaObjects.Sequence(
                            sequence.name(), sequence.options(), null, null, sequence.comment()))
            .toList());
  }

  Map<String, Long> sequenceValues(Map<String, Long> values) {
    return values.entrySet().stream()
        .filter(value -> names.containsKey(value.getKey()) || table.uses().contains(value.getKey()))
        .collect(Collectors.toMap(value -> name(value.getKey()), Map.Entry::getValue));
  }

  private String name(String old) {
    return names.getOrDefault(old, old);
  }

  private PartIndex rename(PartIndex index) {
    return index.named(name(index.name()));
  }

  private Field rename(Field field) {
    Part.Identity identity = field.identity();
    String expression = field.expression();
    for (SchemaObjects.Sequence sequence : owned) {
      for (String written : List.of(sequence.name(), Sql.quote(sequence.name()))) {
        expression =
            expression == null
                ? null
                : expression.replace(
                    Sql.literal(written) + "::regclass",
                    Sql.literal(Sql.quote(name(sequence.name()))) + "::regclass");
      }
    }
    return new Field(
        field.name(),
        field.type(),
        field.builtIn(),
        field.base(),
        field.collation(),
        field.notNull(),
        expression,
        field.computed(),
        identity == null
            ? null
            : new Part.Identity(identity.always(), name(identity.sequence()), identity.options()),
        field.settings(),
        field.comment());
  }

  /**
   * A name that starts with the table's follows the alias. Any other stays, with a number if it is
   * taken.
   */
  private String free(String old) {
    return Renames.free(
        old.startsWith(table.name()) ? alias + old.substring(table.name().length()) : old, taken);
  }
}
