package dev.granary.split.internal.integrity;

import dev.granary.internal.check.Definitions;
import dev.granary.schema.Alteration;
import dev.granary.schema.Reference;
import dev.granary.split.internal.catalog.Schema;
import dev.granary.split.internal.catalog.StoredTable;
import dev.granary.split.internal.definition.TableWriter;
import dev.granary.sql.internal.jdbc.SqlConnection;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;

/**
 * Turns foreign keys to shipped tables, which SQLite accepts but cannot enforce, into cross-file
 * references.
 */
public final class ForeignKeyAdoption {
  private ForeignKeyAdoption() {}

  /** Returns the tables that it changed. Their rows are not checked. */
  public static Set<String> adopt(SqlConnection connection, Schema schema) {
    TableWriter writer = new TableWriter(connection, schema.mutableFile(), schema::isShipped);
    Set<String> changed = new HashSet<>();
    for (StoredTable table : schema.mutableFile().tables()) {
      for (Reference key : table.foreignKeys()) {
        Optional<Reference> crossing =
            schema.resolve(key).filter(reference -> schema.isShipped(reference.target()));
        if (crossing.isPresent()) {
          // The same checks as for a reference that is declared through the API.
          new Definitions(schema.definitions())
              .checkAlter(table.definition(), Alteration.addReference(crossing.get()));
          writer.dropReferences(table.name(), key::equals);
          writer.addReference(table.name(), crossing.get());
          changed.add(table.name());
        }
      }
    }
    return changed;
  }
}
