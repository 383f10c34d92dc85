package dev.granary.sql.internal.postgres.table;

import com.google.common.hash.Hashing;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.postgres.PostgresDialect;
import dev.granary.sql.internal.session.TableSource;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Json;
import java.util.List;
import java.util.Objects;

/** A table's definition, parsed, with its source. Immutable. */
public final class KnownTable {
  final long oid;
  final String document;
  final Relation relation;
  final String qualified;
  final TableSource source;

  /**
   * For transactions that prefer indexes. A prepared statement keeps its plan, so theirs need
   * another text.
   */
  final TableSource indexedSource;

  /**
   * Of each column; 0 for a type that is not built in, as a result shows a domain as its base type.
   */
  final int[] typeOids;

  KnownTable(String schema, long oid, String document, int[] typeOids) {
    this.oid = oid;
    this.typeOids = typeOids;
    this.document = document;
    this.relation = Objects.requireNonNull(Json.parse(document).as(Relation.class));
    this.qualified = Sql.quote(schema) + "." + Sql.quote(relation.name());
    // A statement that the server has prepared keeps its types, so another definition needs another
    // text.
    String version = Hashing.murmur3_128().hashUnencodedChars(document).toString();
    this.source =
        new TableSource(
            PostgresDialect.INSTANCE, relation.describe(), qualified + " /* " + version + " */");
    this.indexedSource =
        new TableSource(
            PostgresDialect.INSTANCE, source.table(), qualified + " /* indexed " + version + " */");
  }

  public Table definition() {
    return source.table();
  }

  public Relation relation() {
    return relation;
  }

  public TableSource source() {
    return source;
  }

  /** The oid of the sequence that generates the key, or 0. */
  long keySequence() {
    Table definition = definition();
    List<String> key = definition.keyColumns();
    return key.size() == 1 && definition.column(key.get(0)).type() == ColumnType.LONG
        ? relation.columns().get(definition.shape().indexOf(key.get(0))).sequence()
        : 0;
  }

  /** Whether it has a primary key that is checked at once, as ON CONFLICT and GROUP BY need. */
  boolean hasImmediateKey() {
    return relation.primaryKey().filter(key -> !key.deferrable()).isPresent();
  }

  String lock() {
    return lock(qualified);
  }

  /** Keeps others from changing a table's definition. */
  static String lock(String qualified) {
    return "LOCK TABLE " + qualified + " IN ACCESS SHARE MODE";
  }
}
