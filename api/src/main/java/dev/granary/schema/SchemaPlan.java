package dev.granary.schema;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.granary.internal.Names;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What {@link dev.granary.Metadata#ensure} does to give a store some tables.
 *
 * @param altered the additions to each table that exists, by its name
 * @param obstacles the differences that only a migration can remove, each as a sentence
 */
public record SchemaPlan(
    List<Table> created, Map<String, List<Alteration>> altered, List<String> obstacles) {
  public SchemaPlan {
    created = List.copyOf(created);
    altered = ImmutableMap.copyOf(Maps.transformValues(altered, List::copyOf));
    obstacles = List.copyOf(obstacles);
  }

  /** Whether the store has all that was asked for. */
  public boolean isEmpty() {
    return created.isEmpty() && altered.isEmpty() && obstacles.isEmpty();
  }

  /** A line for each step and each obstacle. */
  @Override
  public String toString() {
    return Stream.of(
            created.stream().map(table -> "Create table " + Names.quote(table.name()) + "."),
            altered.entrySet().stream()
                .flatMap(
                    table ->
                        table.getValue().stream()
                            .map(
                                alteration ->
                                    "Alter table "
                                        + Names.quote(table.getKey())
                                        + ": "
                                        + alteration
                                        + ".")),
            obstacles.stream())
        .flatMap(lines -> lines)
        .collect(Collectors.joining("\n"));
  }
}
