package dev.granary.versioned.internal.checkout;

import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.versioned.internal.definition.Ddl;
import dev.granary.versioned.internal.definition.Part;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.working.WorkingTable;
import dev.granary.versioned.internal.working.WorkingTree;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Takes foreign keys out of the way of a checkout, and puts them back, which checks them. */
final class ForeignKeys {
  private static final String TOUCHING =
      """
      SELECT conrelid::bigint, conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid),
        quote_nullable(obj_description(oid, 'pg_constraint'))
      FROM pg_catalog.pg_constraint
      WHERE contype = 'f' AND conparentid = 0 AND ARRAY[conrelid, confrelid] && ?::oid[]\
      """;
  private static final String PRESENT =
      "SELECT conname FROM pg_catalog.pg_constraint WHERE contype = 'f' AND conrelid = ?::regclass";

  /**
   * An action is harmless where the keys that go are gone for good, and no row is left that refers
   * to them.
   */
  private static final String MAY_CASCADE =
      """
      SELECT conname FROM pg_catalog.pg_constraint
      WHERE contype = 'f' AND confrelid = ANY (?::oid[])
        AND (confdeltype NOT IN ('a', 'r') OR confupdtype NOT IN ('a', 'r'))
        AND (conrelid <> ALL (?::oid[]) OR NOT convalidated
          OR NOT (SELECT indisprimary FROM pg_catalog.pg_index WHERE indexrelid = conindid)
          OR EXISTS (SELECT FROM pg_catalog.pg_attribute WHERE attrelid = confrelid AND attnum = ANY (confkey)
            AND atttypid <> ALL ('{int2, int4, int8, text, varchar, uuid, date}'::regtype[])))\
      """;

  private final MetaTables meta;
  private final Ddl ddl;
  private final List<Long> scope;
  private final Map<String, String> foreign = new LinkedHashMap<>();
  private boolean anyDropped;

  ForeignKeys(MetaTables meta, Ddl ddl, WorkingTree working) {
    this.meta = meta;
    this.ddl = ddl;
    this.scope = oids(working.tables().values());
  }

  /** Whether changing these tables' rows in place could change other rows. */
  boolean mayCascade(Collection<WorkingTable> tables) {
    return !meta.texts(MAY_CASCADE, MetaTables.array(oids(tables)), MetaTables.array(scope))
        .isEmpty();
  }

  /** Whether deleting a row of the table could change another. */
  boolean hasActionsOn(WorkingTable table) {
    return !meta.texts(MAY_CASCADE, MetaTables.array(table.oids()), "{}").isEmpty();
  }

  /** Drops those from and to some tables. */
  void drop(Collection<WorkingTable> tables) {
    if (tables.isEmpty()) {
      return;
    }
    anyDropped = true;
    for (List<String> key : meta.rows(5, TOUCHING, MetaTables.array(oids(tables)))) {
      String table = key.get(1);
      String name = key.get(2);
      meta.connection().executeOnce("ALTER TABLE " + table + " DROP CONSTRAINT " + name);
      if (!scope.contains(Long.valueOf(key.get(0)))) {
        foreign.put(
            name + " of table " + table,
            "ALTER TABLE %1$s ADD CONSTRAINT %2$s %3$s; COMMENT ON CONSTRAINT %2$s ON %1$s IS %4$s"
                .formatted(table, name, key.get(3), key.get(4)));
      }
    }
  }

  /**
   * Adds those that the targets have and their tables lack, and those of other tables that were
   * dropped.
   */
  void restore(Collection<Target> targets, boolean anyCreated) {
    if (!anyDropped && !anyCreated) {
      return;
    }
    for (Part part :
        targets.stream()
            .flatMap(target -> target.definition().parts().stream())
            .filter(part -> !part.foreignKeys().isEmpty())
            .toList()) {
      List<String> present = meta.texts(PRESENT, ddl.qualified(part.name()));
      part.foreignKeys().stream()
          .filter(key -> !present.contains(key.name()))
          .forEach(key -> ddl.add(part, key));
    }
    foreign.forEach(
        (label, statement) -> {
          try {
            meta.connection().executeOnce(statement);
          } catch (BadInputException | ConstraintViolationException broken) {
            throw new BadInputException(
                "The foreign key %s would break. %s Drop it, or change that table's rows."
                    .formatted(label, broken.getMessage()),
                broken);
          }
        });
  }

  private static List<Long> oids(Collection<WorkingTable> tables) {
    return tables.stream().flatMap(table -> table.oids().stream()).toList();
  }
}
