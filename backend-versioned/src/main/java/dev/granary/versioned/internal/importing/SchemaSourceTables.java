package dev.granary.versioned.internal.importing;

import dev.granary.internal.Names;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.versioned.internal.meta.MetaTables;
import dev.granary.versioned.internal.object.ObjectWriter;
import dev.granary.versioned.internal.working.WorkingTable;
import dev.granary.versioned.internal.working.WorkingTree;
import java.util.LinkedHashSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/** The tables of a schema of this database, which become SNAPs as they are taken. */
final class SchemaSourceTables implements SourceTables {
  private final MetaTables meta;
  private final String schema;

  SchemaSourceTables(MetaTables meta, String schema) {
    this.meta = meta;
    this.schema = schema;
  }

  /** The connection's temporary tables. */
  static SchemaSourceTables temporary(MetaTables meta) {
    return new SchemaSourceTables(
        meta,
        meta.texts(
                "SELECT coalesce((SELECT nspname FROM pg_catalog.pg_namespace WHERE oid ="
                    + " pg_my_temp_schema()), 'pg_temp')")
            .get(0));
  }

  @Override
  public Set<String> tables() {
    return new LinkedHashSet<>(WorkingTree.roots(meta, schema).values());
  }

  @Override
  public Item item(String name) {
    WorkingTree working = WorkingTree.read(meta, schema, name::equals);
    WorkingTable table = Objects.requireNonNull(working.tables().get(name));
    return new Item(
        table.definition(),
        new ObjectWriter(meta).write(table, table.tracked()),
        working.shared(),
        working.sequenceValues());
  }

  @Override
  public String select(String query) {
    meta.enter(schema);
    return query;
  }

  @Override
  public Optional<String> view(String name) {
    String qualified = Sql.quote(schema) + "." + Sql.quote(name);
    return Names.isValid(name)
            && !meta.texts(
                    "SELECT 1 FROM pg_catalog.pg_class WHERE oid = to_regclass(?) AND relkind IN"
                        + " ('v', 'm', 'f', 'r', 'p')",
                    qualified)
                .isEmpty()
        ? Optional.of("SELECT * FROM " + qualified)
        : Optional.empty();
  }
}
