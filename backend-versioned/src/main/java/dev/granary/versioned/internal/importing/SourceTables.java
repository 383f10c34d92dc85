package dev.granary.versioned.internal.importing;

import dev.granary.versioned.internal.definition.SchemaObjects;
import dev.granary.versioned.internal.definition.TableDefinition;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The tables of a source, inside an import's transaction. */
interface SourceTables {
  /** A table whose rows are in an object of this database. */
  record Item(
      TableDefinition definition,
      String object,
      SchemaObjects shared,
      Map<String, Long> sequenceValues) {}

  Set<String> tables();

  Item item(String table);

  /** A query that gives what a user's query of the tables does. It may change the search path. */
  String select(String query);

  /** A query of a view or the like, if the source has one of that name. */
  default Optional<String> view(String name) {
    return Optional.empty();
  }
}
