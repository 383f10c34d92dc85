package dev.granary.versioned.internal.object;

import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.postgres.PostgresRules;
import dev.granary.sql.internal.rule.RuleWriter;
import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.meta.Hashes;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.ObjectIndex.ObjectRow;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/**
 * Gives a large SNAP the indexes of a table that it holds, so that a query of an image need not
 * read all of it.
 */
public final class SnapIndexes {
  private static final long FEW_ROWS = 1_000;

  private SnapIndexes() {}

  public static void ensure(MetaTables meta, TableDefinition definition, String object) {
    Table table = definition.describe();
    List<Index> indexes =
        Stream.concat(
                table.indexes().stream(),
                table.references().stream().map(reference -> new Index(reference.columns(), false)))
            .filter(
                index ->
                    !index.isPlain()
                        || Collections.indexOfSubList(table.keyColumns(), index.columns()) != 0)
            .toList();
    ObjectRow snap = indexes.isEmpty() ? null : meta.objects().chain(object).get(0);
    if (snap == null || !snap.present() || snap.ownRows() < FEW_ROWS) {
      return;
    }
    RuleWriter writer =
        new RuleWriter(
            PostgresRules.SYNTAX, table, name -> Layout.column(table.shape().indexOf(name)));
    for (String cells :
        indexes.stream()
            .map(index -> String.join(", ", writer.values(index)))
            .distinct()
            .toList()) {
      String name = "snap_" + snap.number() + "_" + Hashes.ofText(cells).substring(0, 16);
      try {
        if (meta.texts("SELECT 1 WHERE to_regclass(?) IS NOT NULL", "_granary." + name).isEmpty()) {
          Savepoints.around(
              meta.connection(),
              () -> {
                meta.connection()
                    .executeOnce(
                        "CREATE INDEX %s ON %s (%s)"
                            .formatted(name, Layout.snapTable(snap.number()), cells));
                return name;
              });
        }
      } catch (BadInputException | LimitExceededException | PermissionDeniedException unindexable) {
        // The type has no order, a value is too long, or another role owns the SNAP. Reads are only
        // slower.
      }
    }
  }
}
