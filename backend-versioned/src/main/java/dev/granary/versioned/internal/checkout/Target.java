package dev.granary.versioned.internal.checkout;

import dev.granary.versioned.internal.definition.TableDefinition;
import dev.granary.versioned.internal.meta.Lineage;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.meta.Tree;
import dev.granary.versioned.internal.object.Chain;

/** The definition and rows that a checkout gives one table. */
public record Target(TableDefinition definition, Chain rows, Lineage lineage) {
  public static Target of(MetaTables meta, Tree.Entry entry) {
    return new Target(
        meta.table(entry.definition()), Chain.of(meta, entry.object()), entry.lineage());
  }
}
