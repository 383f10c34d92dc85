package dev.granary.pick.internal.index;

import com.google.inject.Provider;
import dev.granary.error.NotFoundException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.error.UnavailableException;
import dev.granary.internal.access.ExtensionSupport;
import dev.granary.internal.retry.RetryPolicy;
import dev.granary.pick.Indexing;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.elastic.Cluster;
import dev.granary.pick.internal.elastic.IndexManager;
import dev.granary.pick.internal.type.Schema;
import dev.granary.pick.internal.view.Calculations;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** The extension for the index's upkeep. */
public final class OpenIndexing implements Indexing {

  private final ItemDatabase database;
  private final Cluster cluster;
  private final IndexManager indexManager;
  private final IndexRegistry registry;
  private final Calculations calculations;
  private final Indexer indexer;
  private final Provider<Rebuild> rebuilds;
  private final Provider<Verifier> verifiers;
  private final ReadCounter answered;
  private final ExtensionSupport views;

  @Inject
  OpenIndexing(
      ItemDatabase database,
      Cluster cluster,
      IndexManager indexManager,
      IndexRegistry registry,
      Calculations calculations,
      Indexer indexer,
      Provider<Rebuild> rebuilds,
      Provider<Verifier> verifiers,
      ReadCounter answered,
      ExtensionSupport views) {
    this.database = database;
    this.cluster = cluster;
    this.indexManager = indexManager;
    this.registry = registry;
    this.calculations = calculations;
    this.indexer = indexer;
    this.rebuilds = rebuilds;
    this.verifiers = verifiers;
    this.answered = answered;
    this.views = views;
  }

  @Override
  public Status status() {
    views.checkOpen();
    long pending = outbox(OutboxMapper::pending) + outbox(OutboxMapper::inTransit);
    long setAside = outbox(OutboxMapper::failed);
    if (!cluster.isConfigured()) {
      return new Status(
          State.ABSENT,
          Optional.empty(),
          "granary.elasticsearch.hosts is empty, so the database answers every read.",
          0,
          pending,
          setAside,
          0);
    }
    try {
      Optional<String> index = registry.live();
      if (index.isEmpty()) {
        indexManager.marker(cluster.settings().prefix());
      }
      State state =
          index.isEmpty() ? State.UNBUILT : pending + setAside > 0 ? State.BEHIND : State.CURRENT;
      return new Status(
          state,
          index,
          detail(),
          index.map(indexManager::count).orElse(0L),
          pending,
          setAside,
          answered.total());
    } catch (UnavailableException | PermissionDeniedException | NotFoundException failure) {
      return new Status(
          State.DOWN,
          Optional.empty(),
          String.valueOf(failure.getMessage()),
          0,
          pending,
          setAside,
          answered.total());
    }
  }

  @Override
  public List<Failure> failures() {
    views.checkOpen();
    return outbox(OutboxMapper::failures).stream()
        .map(
            row ->
                new Failure(row.table(), UUID.fromString(row.uuid()), row.attempts(), row.reason()))
        .toList();
  }

  @Override
  public long retry() {
    checkUsable();
    return outbox(OutboxMapper::retryAll);
  }

  @Override
  public long drain() {
    checkUsable();
    long written = indexer.drain();
    // With nothing to wait for, the indexer has made no pass, and so none of its chores.
    if (!indexes().stream().allMatch(IndexMapper.IndexRow::isLive)) {
      rebuilds.get().tidy();
    }
    return written;
  }

  @Override
  public void watch() {
    checkUsable();
    indexer.watch();
  }

  @Override
  public long reindex() {
    checkUsable();
    return views.changing(
        () -> {
          while (true) {
            OptionalLong built = RetryPolicy.LOST_RACES.run(() -> rebuilds.get().run(true));
            if (built.isPresent()) {
              return built.getAsLong();
            }
            // Another build is under way, perhaps from a moment before this call.
            try {
              TimeUnit.MILLISECONDS.sleep(100);
            } catch (InterruptedException stopped) {
              Thread.currentThread().interrupt();
              throw new UnavailableException(
                  "Interrupted while waiting for another build of the index.", stopped);
            }
          }
        });
  }

  @Override
  public Verification verify() {
    checkUsable();
    return verifiers.get().verify();
  }

  @Override
  public Verification repair() {
    checkUsable();
    Verifier verifier = verifiers.get();
    Verification first = verifier.verify();
    long remaining = first.found();
    if (remaining > 0 && verifier.queueDifferences()) {
      verifier = verifiers.get();
      remaining = verifier.verify().found();
    }
    // A document written from outside can have a version that no round reaches.
    if (remaining > outbox(OutboxMapper::failed) && verifier.hasRepairable()) {
      reindex();
      remaining = verify().found();
    }
    return new Verification(first.checked(), first.found(), first.examples(), remaining);
  }

  private String detail() {
    List<String> notes = new ArrayList<>();
    indexer
        .failure()
        .ifPresent(
            failure -> notes.add("The last attempt to index failed: " + failure.getMessage()));
    if (indexes().stream().anyMatch(index -> index.state().equals("building"))) {
      notes.add(
          database.check(connection -> IndexMapper.MAPPERS.on(connection).hasBuilder())
              ? "A new index is being built."
              : "A build of a new index was cut short. The next indexer removes what it left.");
    }
    Schema schema = database.presentSchema();
    outbox(mapper -> mapper.types(Long.MAX_VALUE)).stream()
        .flatMap(type -> schema.find(type).flatMap(calculations::lack).stream())
        .findFirst()
        .ifPresent(lack -> notes.add(lack.getMessage()));
    return String.join(" ", notes);
  }

  private List<IndexMapper.IndexRow> indexes() {
    return database.check(registry::list);
  }

  private <T> T outbox(Function<OutboxMapper, T> work) {
    return database.maintain(connection -> work.apply(OutboxMapper.MAPPERS.on(connection)));
  }

  private void checkUsable() {
    views.checkOpen();
    cluster.checkConfigured();
  }
}
