package dev.granary.pick.internal.database;

import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Schema;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Brings a snapshot back as new revisions of the items that have changed since. No history is lost.
 */
final class Restore {
  private final ItemTransaction transaction;
  private final SqlConnection connection;
  private final SchemaChanges changes;
  private final SnapshotPoint past;
  private final Schema present;

  Restore(ItemTransaction transaction, SnapshotPoint past) {
    this.transaction = transaction;
    this.connection = transaction.connection();
    this.changes = transaction.schemaChanges();
    this.past = past;
    this.present = transaction.schema();
  }

  void run() {
    TypeMapper mapper = TypeMapper.MAPPERS.on(connection);
    Map<ItemType, ItemType> latest = new LinkedHashMap<>();
    for (ItemType then : past.schema().types()) {
      ItemType now = mapper.type(then.id()).parse();
      latest.put(then.restoredOver(now), now);
    }
    changes.drop(
        present.types().stream().filter(type -> past.schema().find(type.id()).isEmpty()).toList(),
        List.copyOf(latest.keySet()));
    latest.forEach(this::restore);
    SnapshotMapper.MAPPERS
        .on(connection)
        .restoreNamedSheets(
            past.unseen(), ItemTable.array(latest.keySet().stream().map(ItemType::id).toList()));
  }

  private void restore(ItemType type, ItemType now) {
    String changed = SnapshotPoint.changed(type, past.unseenSids());
    boolean rowsDiffer =
        connection.number(Sql.of("SELECT count(*) FROM (" + changed + " LIMIT 1) AS one")) > 0;
    if (rowsDiffer && now.isResident()) {
      throw SnapshotPoint.noHistory(now);
    }
    // Unique indexes are checked row by row, and would refuse items that trade values.
    List<ItemTable.Rule> kept =
        ItemTable.rules(type).stream()
            .filter(rule -> !rowsDiffer || !rule.index().unique())
            .toList();
    List<ItemTable.Rule> dropped = SchemaChanges.without(ItemTable.rules(now), kept);
    changes.dropIndexes(dropped);
    changes.dropChecks(now, type);
    if (rowsDiffer) {
      String states = past.statesOf(type, changed);
      connection.executeOnce(
          "DELETE FROM %s AS t WHERE uuid IN (%s EXCEPT SELECT uuid FROM %s AS earlier)"
              .formatted(ItemTable.name(type), changed, states));
      connection.executeOnce(
          "INSERT INTO %s AS t (uuid, properties) SELECT uuid, properties FROM %s AS earlier%s"
              .formatted(
                  ItemTable.name(type),
                  states,
                  ItemWrites.onConflict("excluded.properties", false)));
    }
    changes.createIndexes(
        type,
        SchemaChanges.without(
            ItemTable.rules(type), SchemaChanges.without(ItemTable.rules(now), dropped)));
    changes.addChecks(now, type);
    if (!type.name().equals(now.name())) {
      TypeMapper.MAPPERS.on(connection).enqueue(type.id());
    }
    // A purge may have taken an item that the snapshot's rows refer to.
    if (rowsDiffer
        || !type.table().references().equals(now.table().references())
        || present.find(type.id()).isEmpty()) {
      transaction.suspectAll(type);
    }
  }
}
