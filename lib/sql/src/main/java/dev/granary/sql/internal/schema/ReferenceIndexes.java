package dev.granary.sql.internal.schema;

import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Without an index on a foreign key, each change to its target scans the referring table. */
public final class ReferenceIndexes {
  private ReferenceIndexes() {}

  /** The columns of each foreign key that neither the key nor an index starts with. */
  public static Set<List<String>> needed(Table table, List<Reference> foreignKeys) {
    List<List<String>> indexed =
        Stream.concat(Stream.of(table.keyColumns()), table.indexes().stream().map(Index::columns))
            .toList();
    return foreignKeys.stream()
        .map(Reference::columns)
        .filter(
            columns ->
                indexed.stream().noneMatch(all -> Collections.indexOfSubList(all, columns) == 0))
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }
}
