package dev.granary.split.internal.session;

import dev.granary.schema.Table;
import dev.granary.split.internal.catalog.Schema;

/** A further check of definitions, made inside the transaction that changed them. */
@FunctionalInterface
public interface SchemaRule {
  /** Throws to refuse the change. */
  void check(Table changed, Schema schema);
}
