package dev.granary.pick.internal.database;

import dev.granary.pick.internal.type.ItemType;
import dev.granary.sql.internal.postgres.server.Lease;
import dev.granary.sql.internal.postgres.table.TableSession;
import dev.granary.value.Key;
import dev.granary.value.Row;
import java.sql.ResultSet;
import java.util.Optional;

/** A get by key in one round trip, with remembered types. It fails if they have changed. */
public final class QuickGet {
  private QuickGet() {}

  public static Optional<Row> get(ItemDatabase database, long stamp, ItemType type, Key key) {
    String sql =
        "SELECT stamp, (SELECT properties FROM "
            + ItemTable.name(type)
            + " WHERE uuid = ?) FROM _granary.state";
    Optional<String> sheet;
    try (Lease lease = database.lease()) {
      sheet =
          ItemReads.existing(
              type,
              () ->
                  lease
                      .sql()
                      .run(
                          sql,
                          statement -> {
                            statement.setObject(1, type.uuid(key));
                            try (ResultSet result = statement.executeQuery()) {
                              if (!result.next() || result.getLong(1) != stamp) {
                                throw TableSession.changed(type.name());
                              }
                              return Optional.ofNullable(result.getString(2));
                            }
                          }));
    }
    return sheet.map(type.sheets()::read);
  }
}
