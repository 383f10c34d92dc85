package dev.granary.temporal.internal.session;

import static java.util.stream.Collectors.joining;

import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.temporal.internal.history.BitemporalPoint;
import dev.granary.temporal.internal.history.Times;
import dev.granary.temporal.internal.history.Tracking;
import dev.granary.temporal.internal.table.TrackedTable;
import dev.granary.value.Row;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** Removes old versions, and moves the horizons up to where answers are still whole. */
public record Pruning(PresentTransaction transaction) {
  /** Returns how many versions it removed. */
  public long prune(Instant before) {
    SqlConnection connection = transaction.writing();
    connection.execute(SnapshotMapper.LOCK);
    List<BitemporalPoint> snapshots =
        SnapshotMapper.MAPPERS.on(connection).list().stream()
            .map(
                row ->
                    new BitemporalPoint(
                        Optional.empty(),
                        Optional.of(
                            BitemporalPoint.Known.at(connection, Instant.parse(row.known())))))
            .toList();
    String time = Times.literal(before);
    String unshown =
        snapshots.stream().map(point -> " AND NOT (" + point.holds() + ")").collect(joining());
    String past = "(SELECT committed FROM _granary.transactions WHERE id = h.ended) <= " + time;
    Instant known = before;
    long removed = 0;
    for (Row row :
        connection.texts(
            Sql.of("SELECT DISTINCT ON (id) id, document FROM _granary.definitions ORDER BY id"),
            2)) {
      TrackedTable tracked =
          TrackedTable.parse(
              Integer.parseInt(row.require("0", String.class)), row.require("1", String.class));
      boolean dropped =
          connection.numberOnce(
                  "SELECT count(*) FROM _granary.definitions AS h WHERE id = %s AND ((%s) IS NOT TRUE%s)"
                      .formatted(
                          tracked.id(),
                          past,
                          snapshots.stream()
                              .map(point -> " OR (" + point.believed() + ")")
                              .collect(joining())))
              == 0;
      if (dropped) {
        removed += connection.numberOnce("SELECT count(*) FROM " + tracked.history());
        connection.executeOnce(
            Tracking.drop(tracked)
                + "; DELETE FROM _granary.definitions WHERE id = "
                + tracked.id());
        continue;
      }
      String doomed =
          "%s AS h WHERE (h.valid_to <= %s OR %s)%s"
              .formatted(tracked.history(), time, past, unshown);
      // Until it was closed, such a version was believed to be true at later times too.
      Optional<Instant> lastBelief =
          Times.query(
              connection,
              "SELECT max(committed) FROM _granary.transactions WHERE id IN (SELECT h.closed FROM "
                  + doomed
                  + " AND h.closed <> h.created)");
      known = lastBelief.filter(known::isBefore).orElse(known);
      removed += connection.update(Sql.of("DELETE FROM " + doomed));
      connection.executeOnce(
          "DELETE FROM %s AS k WHERE NOT EXISTS (SELECT FROM %s AS h WHERE %s)"
              .formatted(tracked.keys(), tracked.history(), tracked.present().sameKey("h", "k")));
    }
    connection.executeOnce(
        "DELETE FROM _granary.sightings WHERE at < %1$s; UPDATE _granary.state SET valid_horizon = greatest(valid_horizon, %1$s), system_horizon = greatest(system_horizon, %2$s)"
            .formatted(time, Times.literal(known)));
    return removed;
  }
}
