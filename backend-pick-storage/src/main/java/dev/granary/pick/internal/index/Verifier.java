package dev.granary.pick.internal.index;

import static java.util.Objects.requireNonNull;

import co.elastic.clients.elasticsearch.core.search.Hit;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Iterators;
import dev.granary.error.CorruptException;
import dev.granary.error.GranaryException;
import dev.granary.error.UnavailableException;
import dev.granary.pick.Indexing;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.database.ItemLookups;
import dev.granary.pick.internal.database.ItemTable;
import dev.granary.pick.internal.elastic.Cluster;
import dev.granary.pick.internal.elastic.Documents;
import dev.granary.pick.internal.elastic.Hits;
import dev.granary.pick.internal.elastic.IndexManager;
import dev.granary.pick.internal.view.Calculations;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Compares every item with its document, and every document with the items. Writes may go on: a
 * difference counts only if it is still there, unchanged, once the outbox has been drained again.
 */
final class Verifier {
  private static final int EXAMPLES = 100;
  private static final int COMPARED_AT_ONCE = 250;

  /** Beyond this many, differences are counted without a second look, and mended by a rebuild. */
  private static final int KEPT = 50_000;

  private static final int LOOKS = 4;
  private static final Pattern UUID_FORM =
      Pattern.compile("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}");

  /** {@code stored} is a hash of the document, which changes if an indexer writes it. */
  private record Suspect(
      Indexing.Difference.Kind kind, int type, String table, String id, int stored) {}

  private List<Suspect> suspects = new ArrayList<>();
  private long overflow;
  private long checked;
  private final ItemDatabase database;
  private final Cluster cluster;
  private final IndexManager indexManager;
  private final IndexRegistry registry;
  private final Calculations calculations;
  private final Indexer indexer;

  @Inject
  Verifier(
      ItemDatabase database,
      Cluster cluster,
      IndexManager indexManager,
      IndexRegistry registry,
      Calculations calculations,
      Indexer indexer) {
    this.database = database;
    this.cluster = cluster;
    this.indexManager = indexManager;
    this.registry = registry;
    this.calculations = calculations;
    this.indexer = indexer;
  }

  Indexing.Verification verify() {
    look(
        (round, index) -> {
          round
              .moment
              .schema()
              .types()
              .forEach(
                  type ->
                      compare(index, type.id(), type.name(), sink -> round.renderAll(type, sink)));
          findExtra(round, index);
        });
    long items = checked;
    Set<Suspect> confirmed = new LinkedHashSet<>();
    for (int look = 1; look < LOOKS && !suspects.isEmpty(); look++) {
      Set<Suspect> earlier = new HashSet<>(suspects);
      lookAgain();
      suspects.stream().filter(earlier::contains).forEach(confirmed::add);
      suspects.removeIf(earlier::contains);
    }
    suspects = new ArrayList<>(confirmed);
    long found = suspects.size() + overflow;
    return new Indexing.Verification(
        items,
        found,
        suspects.stream()
            .limit(EXAMPLES)
            .map(suspect -> new Indexing.Difference(suspect.kind(), suspect.table(), suspect.id()))
            .toList(),
        found);
  }

  /** Queues the items that differ. Returns false if that cannot be enough. */
  boolean queueDifferences() {
    if (overflow > 0 || !suspects.stream().allMatch(Verifier::isItem)) {
      return false;
    }
    return database.maintain(
        connection -> {
          byType(suspects)
              .forEach(
                  (type, own) ->
                      OutboxMapper.MAPPERS
                          .on(connection)
                          .add(type, ItemTable.array(own.stream().map(Suspect::id).toList())));
          return true;
        });
  }

  /** Whether a rebuild could mend any of the differences. */
  boolean hasRepairable() {
    return overflow > 0
        || suspects.stream().anyMatch(suspect -> suspect.kind() != Indexing.Difference.Kind.LOST);
  }

  private void look(BiConsumer<IndexingRound, String> work) {
    indexer.drain();
    String index =
        registry
            .live()
            .orElseThrow(
                () ->
                    new UnavailableException(
                        "The index was lost or replaced meanwhile. Try again."));
    indexManager.refresh(index);
    try (IndexingRound round =
        database.maintain(guard -> IndexingRound.begin(database, calculations, guard))) {
      work.accept(round, index);
    }
  }

  private void lookAgain() {
    List<Suspect> earlier = suspects;
    suspects = new ArrayList<>(earlier.stream().filter(suspect -> !isItem(suspect)).toList());
    look(
        (round, index) ->
            byType(earlier.stream().filter(Verifier::isItem).toList())
                .forEach(
                    (type, own) ->
                        compare(
                            index,
                            type,
                            own.get(0).table(),
                            sink ->
                                round.render(
                                    type,
                                    own.stream()
                                        .map(suspect -> UUID.fromString(suspect.id()))
                                        .iterator(),
                                    sink))));
  }

  private void compare(
      String index, int type, String table, Consumer<IndexingRound.Sink> rendering) {
    Map<String, Optional<byte[]>> expected = new LinkedHashMap<>();
    AtomicLong length = new AtomicLong();
    Runnable flush =
        () -> {
          Map<String, ObjectNode> stored =
              expected.isEmpty()
                  ? Map.of()
                  : cluster.sources(IndexManager.alias(index), List.copyOf(expected.keySet()));
          expected.forEach((id, document) -> judge(type, table, id, document, stored.get(id)));
          expected.clear();
          length.set(0);
        };
    rendering.accept(
        new IndexingRound.Sink() {
          @Override
          public void document(UUID uuid, byte[] document, boolean exists) {
            checked++;
            expected.put(uuid.toString(), exists ? Optional.of(document) : Optional.empty());
            if (expected.size() == COMPARED_AT_ONCE
                || length.addAndGet(document.length) > 1 << 20) {
              flush.run();
            }
          }

          @Override
          public void failed(UUID uuid, GranaryException failure) {
            checked++;
            add(
                new Suspect(
                    failure instanceof CorruptException
                        ? Indexing.Difference.Kind.LOST
                        : Indexing.Difference.Kind.MISSING,
                    type,
                    table,
                    uuid.toString(),
                    0));
          }
        });
    flush.run();
  }

  private void judge(
      int type, String table, String id, Optional<byte[]> expected, @Nullable ObjectNode stored) {
    int hash = Objects.hashCode(stored);
    if (stored == null || stored.isEmpty()) {
      expected.ifPresent(
          document -> add(new Suspect(Indexing.Difference.Kind.MISSING, type, table, id, hash)));
    } else if (expected.isEmpty()) {
      add(new Suspect(Indexing.Difference.Kind.EXTRA, type, table, id, hash));
    } else if (!Documents.same(expected.get(), stored)) {
      add(new Suspect(Indexing.Difference.Kind.DIFFERENT, type, table, id, hash));
    }
  }

  private void findExtra(IndexingRound round, String index) {
    ItemLookups lookups = new ItemLookups(round.moment);
    try (Hits hits =
        new Hits(
            cluster,
            index,
            request ->
                request
                    .query(query -> query.exists(exists -> exists.field(Documents.TYPE_FIELD)))
                    .sort(sort -> sort.doc(order -> order))
                    .source(
                        source ->
                            source.filter(
                                filter -> filter.includes(Documents.TYPE_FIELD, "table"))),
            Long.MAX_VALUE)) {
      Iterators.partition(hits, 2_000)
          .forEachRemaining(
              batch -> {
                Set<String> known =
                    lookups
                        .sids(
                            batch.stream()
                                .map(Hit::id)
                                .filter(Verifier::isUuid)
                                .map(UUID::fromString)
                                .toList())
                        .keySet()
                        .stream()
                        .map(UUID::toString)
                        .collect(Collectors.toSet());
                for (Hit<ObjectNode> hit : batch) {
                  if (!known.contains(hit.id())) {
                    ObjectNode source = requireNonNull(hit.source());
                    add(
                        new Suspect(
                            Indexing.Difference.Kind.EXTRA,
                            source.path(Documents.TYPE_FIELD).asInt(),
                            source.path("table").asText(),
                            requireNonNull(hit.id()),
                            0));
                  }
                }
              });
    }
  }

  private void add(Suspect suspect) {
    if (suspects.size() < KEPT) {
      suspects.add(suspect);
    } else {
      overflow++;
    }
  }

  private static Map<Integer, List<Suspect>> byType(List<Suspect> all) {
    return all.stream()
        .collect(Collectors.groupingBy(Suspect::type, TreeMap::new, Collectors.toList()));
  }

  private static boolean isItem(Suspect suspect) {
    return isUuid(suspect.id());
  }

  private static boolean isUuid(@Nullable String id) {
    return id != null && UUID_FORM.matcher(id).matches();
  }
}
