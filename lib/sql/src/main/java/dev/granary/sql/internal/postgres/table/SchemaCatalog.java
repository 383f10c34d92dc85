package dev.granary.sql.internal.postgres.table;

import static dev.granary.sql.internal.postgres.table.CatalogQueries.CHANGED_SINCE;
import static dev.granary.sql.internal.postgres.table.CatalogQueries.RELATIONS;

import com.google.common.base.Splitter;
import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.granary.error.ConstraintViolationException;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.PostgresErrors;
import dev.granary.sql.internal.statement.Sql;
import java.sql.ResultSet;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Reads the definitions of one schema. Other clients can change them at any time and PostgreSQL
 * tells nobody, so each session asks again, and only the work of parsing the answer is kept.
 */
final class SchemaCatalog {

  private static final String ALL = RELATIONS + " AND NOT c.relispartition";
  private static final String ONE = ALL + " AND c.relname = ?::name";
  private static final String ONE_OR_PARTITION = RELATIONS + " AND c.relname = ?::name";

  private static final int TABLES_KEPT = 10_000;

  private final String schema;
  private final Cache<Long, KnownTable> seen =
      CacheBuilder.newBuilder().maximumSize(TABLES_KEPT).build();

  SchemaCatalog(String schema) {
    this.schema = schema;
  }

  String schema() {
    return schema;
  }

  List<KnownTable> all(SqlConnection connection) {
    return read(connection, ALL, null);
  }

  Optional<KnownTable> find(SqlConnection connection, String name) {
    return read(connection, ONE, name).stream().findFirst();
  }

  /**
   * As {@link #find}, after locking the table against changes. Fails if there is no such relation.
   */
  Optional<KnownTable> lockAndFind(SqlConnection connection, String name) {
    return read(connection, lock(Sql.quote(schema) + "." + Sql.quote(name)) + ONE, name).stream()
        .findFirst();
  }

  /** Locks a table that was found without a lock, and says whether it is still what was found. */
  boolean lockAndCheck(SqlConnection connection, KnownTable table) {
    connection.execute(lock(table.qualified));
    return connection.number(
            Sql.of(CHANGED_SINCE)
                .with(ColumnType.LONG, table.oid)
                .with(ColumnType.TEXT, table.qualified))
        == 0;
  }

  Optional<ConstraintViolationException> explain(
      SqlConnection connection, PostgresErrors.Refusal refusal) {
    return read(connection, ONE_OR_PARTITION, refusal.table()).stream()
        .findFirst()
        .flatMap(table -> table.relation.explain(refusal));
  }

  private static String lock(String qualified) {
    return "LOCK TABLE " + qualified + " IN ACCESS SHARE MODE;\n";
  }

  private List<KnownTable> read(SqlConnection connection, String sql, @Nullable String name) {
    return connection.run(
        sql,
        statement -> {
          statement.setString(1, schema);
          if (name != null) {
            statement.setString(2, name);
          }
          if (!statement.execute()) {
            statement.getMoreResults();
          }
          List<KnownTable> tables = new ArrayList<>();
          try (ResultSet result = statement.getResultSet()) {
            while (result.next()) {
              tables.add(parse(result.getLong(1), result.getString(2), result.getString(3)));
            }
          }
          return tables;
        });
  }

  private KnownTable parse(long oid, String document, String types) {
    KnownTable known = seen.getIfPresent(oid);
    if (known == null || !known.document.equals(document)) {
      int[] typeOids =
          Splitter.on(',')
              .omitEmptyStrings()
              .splitToStream(types)
              .mapToInt(Integer::parseUnsignedInt)
              .toArray();
      known = new KnownTable(schema, oid, document, typeOids);
      seen.put(oid, known);
    }
    return known;
  }
}
