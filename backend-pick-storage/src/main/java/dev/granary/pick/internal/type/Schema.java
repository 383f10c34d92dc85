package dev.granary.pick.internal.type;

import dev.granary.internal.Text;
import dev.granary.internal.check.Definitions;
import dev.granary.schema.Reference;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;

/** All item types at one moment. Immutable, and thread-safe. */
public final class Schema {
  private final long stamp;
  private final Map<String, ItemType> byName = new HashMap<>();
  private final Map<Integer, ItemType> byId = new TreeMap<>();
  private final Map<Integer, Layout> layouts = new ConcurrentHashMap<>();

  /** {@code stamp} is a random number that every change replaces. */
  public Schema(long stamp, Collection<ItemType> types) {
    this.stamp = stamp;
    for (ItemType type : types) {
      byName.put(type.name(), type);
      byId.put(type.id(), type);
    }
  }

  public long stamp() {
    return stamp;
  }

  public Collection<ItemType> types() {
    return byId.values();
  }

  public Optional<ItemType> find(String name) {
    return Optional.ofNullable(byName.get(name));
  }

  public Optional<ItemType> find(int id) {
    return Optional.ofNullable(byId.get(id));
  }

  public ItemType type(String name) {
    ItemType type = byName.get(name);
    if (type == null) {
      throw Definitions.noSuchTable(name, byName.keySet());
    }
    return type;
  }

  public Layout layout(ItemType type) {
    return layouts.computeIfAbsent(type.id(), id -> new Layout(this, type));
  }

  /** A reference with the types at its ends. */
  public record Relation(ItemType source, Reference reference, ItemType target) {}

  public List<Relation> outgoing(ItemType source) {
    return source.table().references().stream()
        .map(reference -> new Relation(source, reference, type(reference.target())))
        .toList();
  }

  /** Returns the references to a type, sorted by the name of the referring table. */
  public List<Relation> incoming(ItemType target) {
    List<Relation> relations = new ArrayList<>();
    for (ItemType source : types()) {
      for (Reference reference : source.table().references()) {
        if (reference.target().equals(target.name())) {
          relations.add(new Relation(source, reference, target));
        }
      }
    }
    relations.sort(Comparator.comparing(relation -> relation.source().name(), Text::compare));
    return relations;
  }
}
