package dev.granary.pick.internal.index;

import dev.granary.error.GranaryException;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.database.ItemReads;
import dev.granary.pick.internal.database.ItemSession;
import dev.granary.pick.internal.database.ItemTable;
import dev.granary.pick.internal.elastic.Documents;
import dev.granary.pick.internal.elastic.IndexManager;
import dev.granary.pick.internal.type.ItemType;
import dev.granary.pick.internal.type.Layout;
import dev.granary.pick.internal.view.Calculations;
import dev.granary.pick.internal.view.RenderedView;
import dev.granary.pick.internal.view.Renderer;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.sql.internal.jdbc.RowReader;
import dev.granary.sql.internal.jdbc.Savepoints;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.statement.Sql;
import dev.granary.value.Row;
import java.util.Iterator;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * One numbered snapshot of the database, from which the indexer renders documents. A later round
 * has a higher number, and documents take it as their version, so an older rendering never
 * overwrites a newer one.
 */
final class IndexingRound implements AutoCloseable {
  private static final Table UUIDS = Table.of("items").column("uuid", ColumnType.UUID);

  /** Takes each item's document, which is a tombstone if the item does not exist. */
  interface Sink {
    void document(UUID uuid, byte[] document, boolean exists);

    void failed(UUID uuid, GranaryException failure);
  }

  final ItemSession moment;
  final long number;
  private final long maxSid;
  private final Calculations calculations;

  private IndexingRound(ItemSession moment, long number, Calculations calculations) {
    this.moment = moment;
    this.number = number;
    this.calculations = calculations;
    this.maxSid = moment.maxSid();
    // Newer properties come with an entry of their own, so it does no harm to use them early.
    moment
        .reads()
        .onMismatch(
            (type, anchors, newer) ->
                newer.isPresent() ? newer : ItemReads.refuse(type, anchors, newer));
  }

  /**
   * {@code guard} is in a transaction. It holds a lock while the moment and the number are taken
   * together.
   */
  static IndexingRound begin(
      ItemDatabase database, Calculations calculations, SqlConnection guard) {
    ItemSession moment = database.readForUpkeep();
    try {
      Savepoints.begin(guard);
      guard.number(Sql.of("SELECT 0 FROM pg_advisory_xact_lock(hashtext('granary round'))"));
      long number = moment.connection().number(Sql.of("SELECT nextval('_granary.rounds')"));
      Savepoints.end(guard, false);
      return new IndexingRound(moment, number, calculations);
    } catch (RuntimeException failure) {
      moment.close();
      throw failure;
    }
  }

  /** The items of a type that has been dropped all get tombstones. */
  void render(int type, Iterator<UUID> uuids, Sink sink) {
    Layout layout = moment.schema().find(type).map(moment.schema()::layout).orElse(null);
    if (layout == null) {
      uuids.forEachRemaining(uuid -> sink.document(uuid, Documents.tombstone(), false));
      return;
    }
    Documents documents = new Documents(layout);
    new Renderer(moment.reads(), layout, calculations)
        .render(
            uuids,
            new Renderer.Sink() {
              @Override
              public void rendered(RenderedView item) {
                sink.document(item.item().uuid(), documents.write(item, maxSid), true);
              }

              @Override
              public void absent(UUID uuid) {
                sink.document(uuid, Documents.tombstone(), false);
              }

              @Override
              public void failed(UUID uuid, GranaryException failure) {
                sink.failed(uuid, failure);
              }
            });
  }

  void renderAll(ItemType type, Sink sink) {
    try (Stream<Row> uuids =
        moment
            .connection()
            .query(
                Sql.of("SELECT uuid FROM " + ItemTable.name(type) + " ORDER BY uuid"),
                RowReader.of(UUIDS, UUIDS.shape()))) {
      render(type.id(), uuids.map(row -> row.require("uuid", UUID.class)).iterator(), sink);
    }
  }

  /** Records this round in indexes, and makes what it wrote searchable. */
  void publish(SqlConnection guard, IndexManager indexManager, List<String> indexes) {
    indexManager.mark(
        indexes, new IndexManager.Marker(number, IndexMapper.MAPPERS.on(guard).transaction()));
    indexes.forEach(indexManager::refresh);
  }

  @Override
  public void close() {
    moment.close();
  }
}
