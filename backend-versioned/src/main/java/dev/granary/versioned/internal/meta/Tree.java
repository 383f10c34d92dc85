package dev.granary.versioned.internal.meta;

import java.util.List;
import java.util.Map;
import java.util.SortedMap;

/**
 * The content of an image.
 *
 * @param shared the id of the definition of its types and sequences
 * @param sequenceValues how far each sequence had got. They are no part of {@link #id}.
 */
public record Tree(
    SortedMap<String, Entry> tables, String shared, Map<String, Long> sequenceValues) {
  /** The ids of a table's definition and of the last object of its chain. */
  public record Entry(String definition, String object, Lineage lineage) {}

  public String id() {
    return Hashes.of(
        shared,
        tables.entrySet().stream()
            .map(
                table ->
                    List.of(
                        table.getKey(),
                        table.getValue().definition(),
                        table.getValue().object(),
                        table.getValue().lineage().text()))
            .toList());
  }

  public List<String> objects() {
    return tables.values().stream().map(Entry::object).distinct().toList();
  }
}
