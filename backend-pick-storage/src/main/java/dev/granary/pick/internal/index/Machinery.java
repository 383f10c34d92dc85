package dev.granary.pick.internal.index;

import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.database.Moment;
import dev.granary.pick.internal.elastic.Cluster;
import dev.granary.pick.internal.elastic.Indexes;
import dev.granary.pick.internal.type.Schema;
import dev.granary.pick.internal.view.Calculations;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.postgres.server.Lease;
import java.util.function.Function;

/** What all of the index's upkeep works with. */
public record Machinery(
    ItemDatabase database,
    Cluster cluster,
    Indexes indexes,
    Generations generations,
    Calculations calculations,
    IndexerSettings settings) {
  Schema schema() {
    try (Moment moment = database.readOn(database.upkeep())) {
      return moment.schema();
    }
  }

  /** Runs work in a short transaction that waits for others instead of conflicting. */
  <T> T changing(Function<SqlConnection, T> work) {
    try (Lease lease = database.upkeep()) {
      lease.begin("READ COMMITTED");
      T result = work.apply(lease.sql());
      lease.commit();
      return result;
    }
  }
}
