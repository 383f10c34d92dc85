package dev.granary.pick.internal.database;

import dev.granary.error.ConflictException;
import dev.granary.internal.Names;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.schema.ColumnType;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Key;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Fails a transaction that sees one moment if others have since committed items that it must not
 * overlook. It looks through a second connection.
 */
final class UnseenWrites {
  private static final int BATCH = 10_000;

  private final ItemDatabase database;
  private final SqlConnection connection;

  UnseenWrites(ItemDatabase database, SqlConnection connection) {
    this.database = database;
    this.connection = connection;
  }

  /** Looks for any revision of a type. */
  void check(ItemType type) {
    String recent = recent();
    for (long after = 0; after >= 0; ) {
      Sql next =
          Sql.of(
              "SELECT sid FROM _granary.sheets WHERE type = %s AND sid + 0 > %s AND %s ORDER BY sid + 0 LIMIT %s"
                  .formatted(type.id(), after, recent, BATCH));
      List<Long> sids =
          database
              .check(
                  other -> other.rowsOnce(next.text(), RowReader.ofTypes(List.of(ColumnType.LONG))))
              .stream()
              .map(row -> row.require("0", Long.class))
              .toList();
      checkSeen(type, sids);
      after = sids.size() < BATCH ? -1 : sids.get(BATCH - 1);
    }
  }

  /** Looks for items whose indexed columns have one of some values. */
  void check(ItemType type, List<String> columns, Set<Key> values) {
    String source = "(SELECT * FROM " + ItemTable.name(type) + " WHERE " + recent() + ")";
    checkSeen(
        type,
        database.check(
            other -> {
              try (Stream<StoredItem> items =
                  new ItemReads(other, database.remote(), any -> source)
                      .matching(type, columns, values, columns, Long.MAX_VALUE)) {
                return items.map(StoredItem::sid).toList();
              } catch (ConflictException notCommittedYet) {
                // This very transaction has made the type.
                return List.of();
              }
            }));
  }

  /**
   * A condition on rows that leaves out those of transactions which had ended before this one's
   * moment.
   */
  private String recent() {
    return "age(xmin) <= age('"
        + connection.number(
            Sql.of("SELECT pg_snapshot_xmin(pg_current_snapshot())::xid::text::bigint"))
        + "'::xid)";
  }

  private void checkSeen(ItemType type, List<Long> sids) {
    if (!sids.isEmpty()
        && connection.number(
                Sql.of("SELECT count(*) FROM _granary.sheets WHERE sid = ANY (?::bigint[])")
                    .with(ColumnType.TEXT, ItemTable.array(sids)))
            < sids.size()) {
      throw ConflictException.lostRace(
          "Another transaction has written table "
              + Names.quote(type.name())
              + " meanwhile. Try again.");
    }
  }
}
