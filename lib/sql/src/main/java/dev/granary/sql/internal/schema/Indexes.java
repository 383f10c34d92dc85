package dev.granary.sql.internal.schema;

import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Which indexes an engine needs for a definition, and which a definition shows. */
public final class Indexes {
  private Indexes() {}

  /**
   * The columns of each foreign key that neither the key nor an index starts with. Without an
   * index, each change to its target scans the referring table.
   */
  public static Set<List<String>> forReferences(Table table, List<Reference> foreignKeys) {
    List<List<String>> indexed =
        Stream.concat(
                Stream.of(table.keyColumns()),
                table.indexes().stream().filter(Index::isPlain).map(Index::columns))
            .toList();
    return foreignKeys.stream()
        .map(Reference::columns)
        .filter(
            columns ->
                indexed.stream().noneMatch(all -> Collections.indexOfSubList(all, columns) == 0))
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  /** SQL can make several indexes that are alike, which a definition shows as one. */
  public static List<Index> merged(Collection<Index> indexes) {
    return indexes.stream()
        .filter(
            index ->
                index.unique()
                    || indexes.stream().noneMatch(other -> other.unique() && other.isLike(index)))
        .distinct()
        .toList();
  }
}
