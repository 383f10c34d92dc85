package dev.granary.pick.internal.index;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.granary.error.GranaryException;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.database.ItemTable;
import dev.granary.pick.internal.elastic.BulkWriter;
import dev.granary.pick.internal.elastic.Cluster;
import dev.granary.pick.internal.elastic.IndexManager;
import dev.granary.pick.internal.type.Schema;
import dev.granary.pick.internal.view.Calculations;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.transaction.TransactionMode;
import jakarta.inject.Inject;
import java.sql.ResultSet;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Indexes some entries of the outbox. They stay locked until their documents are searchable, and
 * are removed by the commit that follows. If the process dies, the next indexer finds them as they
 * were.
 */
final class OutboxBatch {
  private static final Logger LOG = LoggerFactory.getLogger(OutboxBatch.class);

  private static final String CLAIM =
      """
      SELECT ctid, sid, uuid, spreads, attempts FROM _granary.outbox
      WHERE type = ? AND (due IS NULL OR due <= statement_timestamp())
      ORDER BY sid LIMIT ? FOR UPDATE SKIP LOCKED\
      """;

  private static final long FIRST_PAUSE_MILLIS = 100;
  private static final long LONGEST_PAUSE_MILLIS = 10_000;

  private record Entry(
      String place, int type, long sid, UUID uuid, boolean spreads, int attempts) {}

  /** What a batch did. */
  record Outcome(int entries, long documents) {
    static final Outcome NOTHING = new Outcome(0, 0);
  }

  private final Map<Integer, List<Entry>> entries = new TreeMap<>();

  /** The oldest entry of each item. */
  private final Map<UUID, Entry> items = new HashMap<>();

  private final Map<UUID, BulkWriter.Rejection> rejected = new HashMap<>();
  private final ItemDatabase database;
  private final Cluster cluster;
  private final IndexManager indexManager;
  private final IndexRegistry registry;
  private final Calculations calculations;
  private final IndexerSettings settings;

  @Inject
  OutboxBatch(
      ItemDatabase database,
      Cluster cluster,
      IndexManager indexManager,
      IndexRegistry registry,
      Calculations calculations,
      IndexerSettings settings) {
    this.database = database;
    this.cluster = cluster;
    this.indexManager = indexManager;
    this.registry = registry;
    this.calculations = calculations;
    this.settings = settings;
  }

  /** Takes entries of these types, in this order. A batch runs once. */
  Outcome run(List<Integer> types) {
    // An indexer that hangs must not keep its entries from the others for good.
    return database
        .upkeep()
        .inTransaction(
            TransactionMode.READ_COMMITTED.setting(
                Map.of("idle_in_transaction_session_timeout", "5min")),
            claim -> run(claim, types));
  }

  private Outcome run(SqlConnection claim, List<Integer> types) {
    int claimed = 0;
    for (Iterator<Integer> next = types.iterator();
        next.hasNext() && claimed < settings.batch(); ) {
      claimed += claim(claim, next.next(), settings.batch() - claimed);
    }
    // Read after the claim: an index that is missing here is built from a moment that has these
    // writes.
    List<IndexMapper.IndexRow> current =
        claimed == 0
            ? List.of()
            : registry.list(claim).stream()
                .filter(index -> !index.isRetired())
                .filter(registry::isIntact)
                .toList();
    if (current.stream().noneMatch(IndexMapper.IndexRow::isLive)) {
      return Outcome.NOTHING;
    }
    List<String> indexes = current.stream().map(IndexMapper.IndexRow::name).sorted().toList();
    String places = places(entries.values().stream().flatMap(List::stream));
    OutboxMapper outbox = OutboxMapper.MAPPERS.on(claim);
    long round;
    try (IndexingRound moment = IndexingRound.begin(database, calculations, claim)) {
      round = moment.number;
      BulkWriter writer = new BulkWriter(cluster, indexes, this::reject);
      entries.forEach((type, own) -> write(moment, type, own, indexes, writer));
      entries.forEach((type, own) -> spread(claim, moment.moment.schema(), type, own, places));
      outbox.remove(places);
      writer.finish();
      moment.publish(claim, indexManager, indexes);
    }
    entries.forEach((type, own) -> acknowledge(outbox, type, own, round));
    indexes.forEach(index -> IndexMapper.MAPPERS.on(claim).reached(index, round));
    return new Outcome(claimed, items.size() - rejected.size());
  }

  private int claim(SqlConnection claim, int type, int limit) {
    List<Entry> found =
        claim.run(
            CLAIM,
            statement -> {
              statement.setInt(1, type);
              statement.setInt(2, limit);
              statement.setFetchSize(0);
              List<Entry> rows = new ArrayList<>();
              try (ResultSet result = statement.executeQuery()) {
                while (result.next()) {
                  rows.add(
                      new Entry(
                          result.getString(1),
                          type,
                          result.getLong(2),
                          result.getObject(3, UUID.class),
                          result.getBoolean(4),
                          result.getInt(5)));
                }
              }
              return rows;
            });
    if (!found.isEmpty()) {
      entries.put(type, found);
    }
    found.forEach(entry -> items.putIfAbsent(entry.uuid(), entry));
    return found.size();
  }

  private void write(
      IndexingRound round, int type, List<Entry> own, List<String> indexes, BulkWriter writer) {
    Schema schema = round.moment.schema();
    schema
        .find(type)
        .ifPresent(
            found -> indexes.forEach(index -> indexManager.map(index, schema.layout(found))));
    round.render(
        type,
        own.stream().map(Entry::uuid).distinct().iterator(),
        new IndexingRound.Sink() {
          @Override
          public void document(UUID uuid, byte[] document, boolean exists) {
            writer.add(
                uuid.toString(),
                round.number,
                document,
                requireNonNull(items.get(uuid)).attempts() >= Math.max(1, settings.attempts() / 2));
          }

          @Override
          public void failed(UUID uuid, GranaryException failure) {
            LOG.debug("Item {} has no view.", uuid, failure);
            reject(
                new BulkWriter.Rejection(
                    uuid.toString(), String.valueOf(failure.getMessage()), false));
          }
        });
  }

  private void reject(BulkWriter.Rejection rejection) {
    rejected.put(UUID.fromString(rejection.id()), rejection);
  }

  private void spread(SqlConnection claim, Schema schema, int type, List<Entry> own, String batch) {
    List<Entry> spreading = own.stream().filter(Entry::spreads).toList();
    if (!spreading.isEmpty()) {
      Dependents.enqueue(
          claim, schema, type, places(spreading.stream()), batch, spreading.get(0).sid());
    }
  }

  /**
   * Types come in one order, and each starts with its counter, so that indexers cannot deadlock.
   */
  private void acknowledge(OutboxMapper outbox, int type, List<Entry> own, long round) {
    outbox.acknowledge(type);
    List<UUID> uuids = own.stream().map(Entry::uuid).distinct().toList();
    if (outbox.hasSetAside(type)) {
      outbox.recovered(type, ItemTable.array(uuids), round);
    }
    int setAside = 0;
    for (UUID uuid : uuids) {
      BulkWriter.Rejection rejection = rejected.get(uuid);
      Entry entry = requireNonNull(items.get(uuid));
      int attempts = entry.attempts() + 1;
      if (rejection != null && rejection.passing() && attempts < settings.attempts()) {
        outbox.addLater(
            entry.sid(),
            uuid.toString(),
            type,
            attempts,
            Math.min(LONGEST_PAUSE_MILLIS, FIRST_PAUSE_MILLIS << Math.min(attempts - 1, 20)));
      } else if (rejection != null) {
        outbox.setAside(
            type, uuid.toString(), round, attempts, rejection.reason(), rejection.passing());
        setAside++;
      }
    }
    if (setAside > 0) {
      LOG.warn(
          "{} items could not be indexed, and are set aside. Indexing.failures() says why.",
          setAside);
    }
  }

  private static String places(Stream<Entry> entries) {
    return entries.map(entry -> '"' + entry.place() + '"').collect(joining(",", "{", "}"));
  }
}
