package dev.granary.pick.internal.index;

import dev.granary.error.NotFoundException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.error.UnavailableException;
import dev.granary.internal.Races;
import dev.granary.internal.access.Views;
import dev.granary.pick.Indexing;
import dev.granary.pick.internal.type.Schema;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.LongSupplier;

/** The extension for the index's upkeep. */
public final class IndexUpkeep implements Indexing {
  private final Machinery machinery;
  private final Indexer indexer;
  private final Views views;
  private final LongSupplier answered;

  public IndexUpkeep(Machinery machinery, Indexer indexer, Views views, LongSupplier answered) {
    this.machinery = machinery;
    this.indexer = indexer;
    this.views = views;
    this.answered = answered;
  }

  @Override
  public Status status() {
    views.checkOpen();
    long pending = outbox(OutboxMapper::pending) + outbox(OutboxMapper::inTransit);
    long setAside = outbox(OutboxMapper::failed);
    if (!machinery.cluster().isConfigured()) {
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
      Optional<String> index = machinery.generations().live();
      if (index.isEmpty()) {
        machinery.indexes().round(machinery.cluster().settings().prefix());
      }
      State state =
          index.isEmpty() ? State.UNBUILT : pending + setAside > 0 ? State.BEHIND : State.CURRENT;
      return new Status(
          state,
          index,
          detail(),
          index.map(machinery.indexes()::count).orElse(0L),
          pending,
          setAside,
          answered.getAsLong());
    } catch (UnavailableException | PermissionDeniedException | NotFoundException failure) {
      return new Status(
          State.DOWN,
          Optional.empty(),
          String.valueOf(failure.getMessage()),
          0,
          pending,
          setAside,
          answered.getAsLong());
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
      Rebuild.tidy(machinery);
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
            OptionalLong built = Races.retry(() -> Rebuild.run(machinery, true));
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
    return new Verifier(machinery, indexer).verify();
  }

  @Override
  public Verification repair() {
    checkUsable();
    Verifier verifier = new Verifier(machinery, indexer);
    Verification first = verifier.verify();
    long remaining = first.found();
    if (remaining > 0 && verifier.queueDifferences()) {
      verifier = new Verifier(machinery, indexer);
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
          machinery.database().check(connection -> IndexMapper.MAPPERS.on(connection).hasBuilder())
              ? "A new index is being built."
              : "A build of a new index was cut short. The next indexer removes what it left.");
    }
    Schema schema = machinery.schema();
    outbox(mapper -> mapper.types(Long.MAX_VALUE)).stream()
        .flatMap(type -> schema.find(type).flatMap(machinery.calculations()::lack).stream())
        .findFirst()
        .ifPresent(lack -> notes.add(lack.getMessage()));
    return String.join(" ", notes);
  }

  private List<IndexMapper.IndexRow> indexes() {
    return machinery.database().check(machinery.generations()::list);
  }

  private <T> T outbox(Function<OutboxMapper, T> work) {
    return machinery.changing(connection -> work.apply(OutboxMapper.MAPPERS.on(connection)));
  }

  private void checkUsable() {
    views.checkOpen();
    machinery.cluster().checkConfigured();
  }
}
