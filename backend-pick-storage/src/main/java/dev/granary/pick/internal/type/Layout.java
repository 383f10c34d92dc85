package dev.granary.pick.internal.type;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.hash.Hashing;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** What the documents and views of one type hold. Immutable. */
public final class Layout {
  private final ItemType type;
  private final List<ResolvedEmbed> nodes;
  private final Map<Reference, ResolvedEmbed> lookups = new LinkedHashMap<>();
  private final Map<Reference, ItemType> targets = new HashMap<>();
  private final List<Field> fields = new ArrayList<>();
  private final Set<Integer> sources = new TreeSet<>();
  private final String signature;

  Layout(Schema schema, ItemType type) {
    this.type = type;
    this.nodes = StoredEmbeds.resolve(schema, type, type.steps());
    for (Reference reference : type.table().references()) {
      ItemType target = schema.type(reference.target());
      List<String> key = target.table().keyColumns();
      targets.put(reference, target);
      if (!reference.targetColumns().equals(key)) {
        lookups.put(
            reference,
            new ResolvedEmbed(
                "", false, target, reference.columns(), reference.targetColumns(), key, List.of()));
      }
    }
    String prefix = "t" + type.id() + "_";
    addFields(List.of(), prefix, type, type.table().shape().columns(), nodes);
    for (int index = 0; index < type.calculated().size(); index++) {
      CalculatedProperty calculated = type.calculated().get(index);
      addField(List.of(calculated.name()), prefix + "c" + index, calculated.type());
    }
    dependencies().forEach(this::addSources);
    this.signature = sign();
  }

  public ItemType type() {
    return type;
  }

  public List<ResolvedEmbed> nodes() {
    return nodes;
  }

  /** The type that a reference points at. */
  public ItemType target(Reference reference) {
    return requireNonNull(targets.get(reference));
  }

  /**
   * How to find the targets of references to unique indexes. Other targets' uuids follow from their
   * keys.
   */
  public Map<Reference, ResolvedEmbed> lookups() {
    return lookups;
  }

  /** Every way in which a document depends on other items. */
  public List<ResolvedEmbed> dependencies() {
    return Stream.concat(nodes.stream(), lookups.values().stream()).toList();
  }

  /** The ids of the types of those items. */
  public Set<Integer> sources() {
    return sources;
  }

  /** The type's own columns come first. JSON values have no field. */
  public List<Field> fields() {
    return fields;
  }

  /** Changes whenever the type's documents must be written again. */
  public String signature() {
    return signature;
  }

  /** The names of a view's columns. A clash among them is bad input. */
  public Row.Shape shape() {
    List<String> names = new ArrayList<>(type.table().shape().columns());
    nodes.forEach(node -> names.add(node.name()));
    type.calculated().forEach(calculated -> names.add(calculated.name()));
    return Row.Shape.of(names);
  }

  private void addSources(ResolvedEmbed node) {
    sources.add(node.type().id());
    node.nodes().forEach(this::addSources);
  }

  private void addFields(
      List<String> path,
      String prefix,
      ItemType owner,
      List<String> columns,
      List<ResolvedEmbed> below) {
    for (String column : columns) {
      addField(
          append(path, column), prefix + owner.number(column), owner.table().column(column).type());
    }
    for (int index = 0; index < below.size(); index++) {
      ResolvedEmbed node = below.get(index);
      addFields(
          append(path, node.name()),
          prefix + "e" + index + "_",
          node.type(),
          node.shown(),
          node.nodes());
    }
  }

  private void addField(List<String> path, String id, ColumnType columnType) {
    if (columnType != ColumnType.JSON) {
      fields.add(new Field(path, columnType, id + "_" + columnType));
    }
  }

  private String sign() {
    Table table = type.table();
    List<Object> parts =
        List.of(
            table.shape().columns(),
            type.numbers(table.shape().columns()),
            table.indexes().stream().filter(Index::identifiesRows).map(Index::columns).toList(),
            table.references().stream()
                .map(reference -> List.of(reference.columns(), target(reference).id()))
                .toList(),
            dependencies().stream().map(ResolvedEmbed::signature).toList(),
            type.calculated().stream().map(CalculatedProperty::toJson).toList());
    return Hashing.sha256().hashString(Json.of(parts).text(), UTF_8).toString().substring(0, 12);
  }

  private static List<String> append(List<String> path, String name) {
    return Stream.concat(path.stream(), Stream.of(name)).toList();
  }
}
