package dev.granary.sql.internal.postgres.table;

import com.google.common.base.Splitter;
import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Row;
import java.util.List;
import java.util.Optional;

/**
 * Runs queries of the catalogue. Other clients can change a definition at any time, so each session
 * asks again, and only the work of parsing the answer is kept. Thread-safe.
 */
public final class KnownTables {
  private static final int TABLES_KEPT = 10_000;

  /** A table's oid, the JSON of its {@link Relation}, and the oids of its columns' types. */
  private static final RowReader ENTRIES =
      RowReader.ofTypes(List.of(ColumnType.LONG, ColumnType.TEXT, ColumnType.TEXT));

  /** The same, and then the other components of a {@link HeldTable}. */
  private static final RowReader HELD =
      RowReader.ofTypes(
          List.of(
              ColumnType.LONG,
              ColumnType.TEXT,
              ColumnType.TEXT,
              ColumnType.LONG,
              ColumnType.BOOLEAN,
              ColumnType.BOOLEAN));

  private final Cache<Long, KnownTable> parsed =
      CacheBuilder.newBuilder().maximumSize(TABLES_KEPT).build();

  /** {@code query} has the three columns of {@link CatalogQueries#RELATIONS}. */
  public List<KnownTable> read(SqlConnection connection, String schema, Sql query) {
    return connection.run(CatalogQueries.rows(query, ENTRIES)).stream()
        .map(row -> parse(schema, row))
        .toList();
  }

  /**
   * Reads the one table of such a query.
   *
   * @param first statements to run before it, in the same round trip
   * @param movesSequence a condition on the table {@code found.id}
   */
  public Optional<HeldTable> hold(
      SqlConnection connection, String schema, List<Sql> first, Sql query, String movesSequence) {
    Sql sql =
        Sql.of(
                "SELECT found.*, %s, pg_catalog.has_table_privilege(found.id::oid, 'SELECT') IS TRUE, %s FROM ("
                    .formatted(CatalogQueries.fingerprint("found.id::oid"), movesSequence))
            .append(query)
            .append(") AS found (id, document, types)");
    return connection.run(CatalogQueries.rows(sql, HELD).after(first)).stream()
        .findFirst()
        .map(
            row -> {
              KnownTable known = parse(schema, row);
              return new HeldTable(
                  known,
                  row.require("3", Long.class),
                  row.require("4", Boolean.class),
                  row.require("5", Boolean.class) ? known.keySequence() : 0);
            });
  }

  /** Parses a row that starts with those three columns. */
  public KnownTable parse(String schema, Row row) {
    long oid = row.require("0", Long.class);
    String document = row.require("1", String.class);
    KnownTable known = parsed.getIfPresent(oid);
    if (known == null || !known.document.equals(document)) {
      int[] typeOids =
          Splitter.on(',')
              .omitEmptyStrings()
              .splitToStream(row.require("2", String.class))
              .mapToInt(Integer::parseUnsignedInt)
              .toArray();
      known = new KnownTable(schema, oid, document, typeOids);
      parsed.put(oid, known);
    }
    return known;
  }
}
