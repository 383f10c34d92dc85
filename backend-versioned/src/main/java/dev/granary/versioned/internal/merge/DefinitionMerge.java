package dev.granary.versioned.internal.merge;

import static dev.granary.internal.Names.quote;

import com.google.common.collect.Lists;
import dev.granary.value.Json;
import dev.granary.versioned.internal.definition.Part;
import dev.granary.versioned.internal.definition.Part.Check;
import dev.granary.versioned.internal.definition.Part.Field;
import dev.granary.versioned.internal.definition.Part.ForeignKey;
import dev.granary.versioned.internal.definition.Part.PartIndex;
import dev.granary.versioned.internal.definition.TableDefinition;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** Merges three definitions of a table whose columns have the result's names already. */
final class DefinitionMerge {
  private final List<String> columns;
  private final DefinitionConflicts clashes;

  DefinitionMerge(List<String> columns, DefinitionConflicts clashes) {
    this.columns = columns;
    this.clashes = clashes;
  }

  TableDefinition merge(ThreeWay<TableDefinition> versions) {
    Optional<TableDefinition> whole =
        versions
            .winner()
            .map(versions::get)
            .filter(table -> Lists.transform(table.columns(), Field::name).equals(columns));
    if (whole.isPresent()) {
      return whole.get();
    }
    Part root = part(versions.map(TableDefinition::root), List.of());
    List<Part> partitions =
        ThreeWay.byName(versions.map(TableDefinition::parts), Part::name).values().stream()
            .filter(part -> !part.has(MergeSide.BASE) || part.sides().count() == 2)
            .filter(part -> part.sides().allMatch(side -> side.parent() != null))
            .map(part -> part(part, root.columns()))
            .toList();
    List<Part> parts = new ArrayList<>();
    for (List<Part> level = List.of(root); !level.isEmpty(); ) {
      parts.addAll(level);
      List<String> parents = Lists.transform(level, Part::name);
      level = partitions.stream().filter(part -> parents.contains(part.parent())).toList();
    }
    // What one side no longer uses, a column or rule of the other may.
    String text = Json.of(parts).text();
    return new TableDefinition(
        parts,
        versions
            .sides()
            .flatMap(table -> table.uses().stream())
            .distinct()
            .sorted()
            .filter(
                name ->
                    text.contains(name)
                        || !versions.has(MergeSide.BASE)
                        || !versions.require(MergeSide.BASE).uses().contains(name)
                        || versions.sides().allMatch(table -> table.uses().contains(name)))
            .toList());
  }

  private Part part(ThreeWay<Part> versions, List<Field> rootColumns) {
    Map<String, ThreeWay<Field>> fields = ThreeWay.byName(versions.map(Part::columns), Field::name);
    Part place =
        clashes.pick(
            "its partitions",
            versions,
            part -> Arrays.asList(part.parent(), part.bound(), part.partitionKey()));
    return new Part(
        place.name(),
        place.parent(),
        place.bound(),
        place.partitionKey(),
        clashes.pick("what it inherits from", versions, Part::inherits).inherits(),
        clashes.pick("its logging", versions, Part::unlogged).unlogged(),
        clashes.pick("its storage options", versions, Part::options).options(),
        clashes.pick("its description or annotations", versions, Part::comment).comment(),
        IntStream.range(0, columns.size())
            .mapToObj(
                at -> {
                  ThreeWay<Field> field = fields.get(columns.get(at));
                  return field == null
                      ? inherited(rootColumns.get(at))
                      : field(columns.get(at), field);
                })
            .toList(),
        clashes.named("check", versions.map(Part::checks), Check::name),
        indexes(versions),
        clashes.named("foreign key", versions.map(Part::foreignKeys), ForeignKey::name));
  }

  /** The key is the same on both sides, whatever its name. */
  private List<PartIndex> indexes(ThreeWay<Part> versions) {
    return clashes.named(
        "index", versions.map(Part::indexes), index -> index.primary() ? "" : index.name());
  }

  private Field field(String name, ThreeWay<Field> versions) {
    String of = " of column " + quote(name);
    Field type =
        clashes.pick(
            "the type" + of,
            versions,
            field -> Arrays.asList(field.type(), field.builtIn(), field.base(), field.collation()));
    // A default is written for its type, so the side that wins a clash of types gives both.
    Field filling =
        versions.map(Field::type).winner().isEmpty()
            ? type
            : clashes.pick(
                "the default" + of,
                versions,
                field ->
                    field.expression() == null
                        ? field.identity()
                        : Arrays.asList(field.expression(), field.computed()));
    return new Field(
        name,
        type.type(),
        type.builtIn(),
        type.base(),
        type.collation(),
        clashes.pick("the NOT NULL" + of, versions, Field::notNull).notNull(),
        filling.expression(),
        filling.computed(),
        filling.identity(),
        clashes.pick("the settings" + of, versions, Field::settings).settings(),
        clashes.pick("the description or annotations" + of, versions, Field::comment).comment());
  }

  /** A column that one side added, in a partition that the other did. */
  private static Field inherited(Field field) {
    return new Field(
        field.name(),
        field.type(),
        field.builtIn(),
        field.base(),
        field.collation(),
        field.notNull(),
        field.expression(),
        field.computed(),
        null,
        List.of(),
        null);
  }
}
