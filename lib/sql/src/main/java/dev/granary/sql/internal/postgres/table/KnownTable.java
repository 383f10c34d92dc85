package dev.granary.sql.internal.postgres.table;

import com.google.common.hash.Hashing;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.KeyLookup;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.sql.internal.statement.Statements;
import dev.granary.value.Json;
import java.util.List;
import java.util.Objects;

/** A table as it was last seen, with its statements. Immutable. */
final class KnownTable {
  final long oid;
  final String document;
  final Relation relation;
  final Table definition;
  final String qualified;
  final Statements statements;
  final KeyLookup lookup;

  /**
   * Of each column; 0 for a type that is not built in, as a result shows a domain as its base type.
   */
  final int[] typeOids;

  KnownTable(String schema, long oid, String document, int[] typeOids) {
    this.oid = oid;
    this.typeOids = typeOids;
    this.document = document;
    this.relation = Objects.requireNonNull(Json.parse(document).as(Relation.class));
    this.definition = relation.describe();
    this.qualified = Sql.quote(schema) + "." + Sql.quote(relation.name());
    // A statement that the server has prepared keeps its types, so another definition needs another
    // text.
    String version = Hashing.murmur3_128().hashUnencodedChars(document).toString();
    this.statements =
        new Statements(PostgresDialect.INSTANCE, definition, qualified + " /* " + version + " */");
    this.lookup = new KeyLookup(definition, statements);
  }

  /** The oid of the sequence that generates the key, or 0. */
  long keySequence() {
    List<String> key = definition.keyColumns();
    return key.size() == 1 && definition.column(key.get(0)).type() == ColumnType.LONG
        ? relation.columns().get(definition.shape().indexOf(key.get(0))).sequence()
        : 0;
  }

  /** Whether it has a primary key that is checked at once, as ON CONFLICT and GROUP BY need. */
  boolean hasImmediateKey() {
    return relation.primaryKey().filter(key -> !key.deferrable()).isPresent();
  }
}
