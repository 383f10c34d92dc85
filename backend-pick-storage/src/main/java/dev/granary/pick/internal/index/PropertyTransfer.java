package dev.granary.pick.internal.index;

import com.google.common.collect.Maps;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.database.ItemTable;
import dev.granary.pick.internal.elastic.BulkWriter;
import dev.granary.pick.internal.elastic.PropertyIndex;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Row;
import jakarta.inject.Inject;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Moves the properties of resident types to Elasticsearch. The database lets go of them only once
 * they are durable there.
 */
final class PropertyTransfer {
  private static final Table TRANSIT =
      Table.of("transit")
          .column("sid", ColumnType.LONG)
          .column("uuid", ColumnType.TEXT)
          .column("properties", ColumnType.TEXT);

  private final ItemDatabase database;
  private final PropertyIndex index;
  private final IndexRegistry registry;
  private final IndexerSettings settings;

  @Inject
  PropertyTransfer(
      ItemDatabase database,
      PropertyIndex index,
      IndexRegistry registry,
      IndexerSettings settings) {
    this.registry = registry;
    this.database = database;
    this.index = index;
    this.settings = settings;
  }

  /** Returns how many sheets it tried. */
  int run() {
    String owner = registry.owner().database();
    return database.maintain(
        connection -> {
          Map<Long, String> sent = new HashMap<>();
          Set<String> rejected = new HashSet<>();
          Sql claim =
              Sql.of(
                      "SELECT sid, uuid, properties FROM _granary.transit WHERE due IS NULL OR due"
                          + " <= statement_timestamp() ORDER BY sid LIMIT ")
                  .value(ColumnType.LONG, (long) settings.batch())
                  .append(" FOR UPDATE SKIP LOCKED");
          try (Stream<Row> sheets =
              connection.query(claim, RowReader.of(TRANSIT, TRANSIT.shape()))) {
            Iterator<Row> rows = sheets.iterator();
            if (!rows.hasNext()) {
              return 0;
            }
            BulkWriter writer =
                writer(connection, owner, rejection -> rejected.add(rejection.id()));
            rows.forEachRemaining(
                row -> {
                  long sid = row.require("sid", Long.class);
                  sent.put(sid, row.require("uuid", String.class));
                  writer.add(
                      row.require("uuid", String.class),
                      sid,
                      PropertyIndex.document(sid, row.get("properties", String.class)),
                      false);
                });
            writer.finish();
          }
          OutboxMapper mapper = OutboxMapper.MAPPERS.on(connection);
          mapper.arrived(
              ItemTable.array(Maps.filterValues(sent, uuid -> !rejected.contains(uuid)).keySet()));
          mapper.delayed(ItemTable.array(Maps.filterValues(sent, rejected::contains).keySet()));
          return sent.size();
        });
  }

  /**
   * A physical copy has the identity of its original, so the transfers are counted too. The index
   * is ahead of the count only by a transfer that failed here.
   */
  private BulkWriter writer(
      SqlConnection connection, String identity, Consumer<BulkWriter.Rejection> rejections) {
    IndexMapper mapper = IndexMapper.MAPPERS.on(connection);
    long transfer = mapper.nextTransfer();
    return index.writer(
        new PropertyIndex.Owner(identity, transfer, mapper.transaction()),
        last ->
            last.database().equals(identity)
                && (last.transfer() < transfer
                    || (last.transfer() == transfer && mapper.isUnfinished(last.transaction()))),
        rejections);
  }
}
