package dev.granary.pick.internal.database;

import static dev.granary.internal.Names.quote;

import dev.granary.error.UnsupportedException;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Schema;
import dev.granary.sql.internal.statement.Sql;
import java.util.Optional;

/**
 * A snapshot's point in the history of the sheets.
 *
 * @param unseen the sids that it does not see, as PostgreSQL writes a multirange
 */
record SnapshotPoint(Schema schema, String unseen) {
  String unseenSids() {
    return Sql.literal(unseen) + "::int8multirange";
  }

  /** The sids that just one of this and another moment sees. Without one, that is the present. */
  String between(Optional<SnapshotPoint> other) {
    return other
        .map(SnapshotPoint::unseenSids)
        .map(theirs -> "(%1$s + %2$s) - (%1$s * %2$s)".formatted(unseenSids(), theirs))
        .orElse(unseenSids());
  }

  /** A type's sheets as they were: the current ones that it sees, and the rest from the history. */
  String source(ItemType type) {
    // With a condition inside the union, no index could give its order.
    return "(SELECT * FROM (SELECT sid, uuid, properties FROM %s UNION ALL %s) AS every WHERE NOT sid <@ %s)"
        .formatted(ItemTable.name(type), statesOf(type, changed(type, unseenSids())), unseenSids());
  }

  /** The sheets that some items had. */
  String statesOf(ItemType type, String uuids) {
    if (type.isResident()) {
      throw noHistory(type);
    }
    return """
    (SELECT earlier.sid, changed.uuid, earlier.properties
     FROM (%s) AS changed,
       LATERAL (SELECT sid, properties FROM _granary.sheets
                WHERE type = %s AND uuid = changed.uuid AND name = '' AND NOT sid <@ %s
                ORDER BY sid DESC LIMIT 1) AS earlier
     WHERE earlier.properties IS NOT NULL)\
    """
        .formatted(uuids, type.id(), unseenSids());
  }

  /** A query for the items whose columns have a revision among some sids. */
  static String changed(ItemType type, String sids) {
    return """
    SELECT DISTINCT uuid FROM unnest(%s) AS run JOIN _granary.sheets
      ON sid >= lower(run) AND sid < coalesce(upper(run), %s)
    WHERE type = %s AND name = ''\
    """
        .formatted(sids, Long.MAX_VALUE, type.id());
  }

  static UnsupportedException noHistory(ItemType type) {
    return new UnsupportedException(
        "The properties of table %s live in Elasticsearch, which keeps no earlier ones. For history and snapshots, keep them in the database."
            .formatted(quote(type.name())));
  }
}
