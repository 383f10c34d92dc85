package dev.granary.pick.internal.index;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Sets;
import com.google.common.util.concurrent.Uninterruptibles;
import com.google.inject.Provider;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.NotFoundException;
import dev.granary.error.UnavailableException;
import dev.granary.error.UnsupportedException;
import dev.granary.pick.internal.database.ItemDatabase;
import dev.granary.pick.internal.type.Schema;
import dev.granary.pick.internal.view.Calculations;
import dev.granary.sql.internal.statement.Sql;
import jakarta.inject.Inject;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * This process's indexing thread. It works all the time or, if so configured, only while a caller
 * waits for the index. Callers never do the work themselves, so their time-outs hold whatever
 * Elasticsearch does.
 */
public final class Indexer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Indexer.class);

  /** How often an idle indexer looks whether its index is still there. */
  private static final long CHORE_NANOS = TimeUnit.SECONDS.toNanos(2);

  private static final long LONGEST_PAUSE_MILLIS = 5_000;

  /** How often a waiting caller looks whether another process has done its entries. */
  private static final long LOOK_MILLIS = 25;

  private final AtomicLong documents = new AtomicLong();

  /** What callers are waiting for; guarded by this, as are the fields below. */
  private final List<Set<Integer>> awaited = new ArrayList<>();

  private @Nullable Thread thread;
  private long started;
  private long ended;
  private @Nullable RuntimeException failure;
  private int watchers;
  private boolean hurried;
  private boolean closed;

  /** Used by the thread alone. */
  private long lastChores = System.nanoTime() - CHORE_NANOS;

  private final ItemDatabase database;
  private final IndexRegistry registry;
  private final Calculations calculations;
  private final IndexerSettings settings;
  private final PropertyTransfer propertyTransfer;
  private final Provider<OutboxBatch> batches;
  private final Provider<Rebuild> rebuilds;

  @Inject
  Indexer(
      ItemDatabase database,
      IndexRegistry registry,
      Calculations calculations,
      IndexerSettings settings,
      PropertyTransfer propertyTransfer,
      Provider<OutboxBatch> batches,
      Provider<Rebuild> rebuilds) {
    this.database = database;
    this.registry = registry;
    this.calculations = calculations;
    this.settings = settings;
    this.propertyTransfer = propertyTransfer;
    this.batches = batches;
    this.rebuilds = rebuilds;
  }

  public synchronized void start() {
    if (thread == null && !closed) {
      thread = new Thread(this::work, "granary-indexer");
      thread.setDaemon(true);
      thread.start();
    }
  }

  /**
   * Waits until the writes that have returned are searchable, or set aside. Throws what stops the
   * indexer meanwhile.
   *
   * @return the mark then, which leaves later writes out, and is pending if the time ran out
   */
  public IndexProgress catchUp(IndexProgress.Subject subject, Duration limit) {

    long sid = lastSid();
    AtomicReference<IndexProgress> mark = new AtomicReference<>();
    await(
        Sets.union(Set.of(subject.type()), subject.sources()),
        Optional.of(limit),
        () -> {
          IndexProgress known = registry.mark(subject, sid);
          mark.set(known);
          return !known.pending();
        });
    return requireNonNull(mark.get());
  }

  /**
   * As {@link #catchUp} for every type, without a time-out. Returns how many documents this process
   * wrote.
   */
  long drain() {
    long before = documents.get();
    long sid = lastSid();
    registry.doubt();
    await(Set.of(), Optional.empty(), () -> isDrained(sid));
    return documents.get() - before;
  }

  /** Keeps the thread at work until the caller is interrupted, or this is closed. */
  synchronized void watch() {

    watchers++;
    start();
    notifyAll();
    try {
      while (!closed) {
        wait();
      }
    } catch (InterruptedException stopped) {
      Thread.currentThread().interrupt();
    } finally {
      watchers--;
    }
  }

  /** What stopped the last attempt to index, if it failed. */
  synchronized Optional<RuntimeException> failure() {
    return Optional.ofNullable(failure);
  }

  /** Tells the thread to stop. A batch under way is rolled back, and left to the next indexer. */
  @Override
  public synchronized void close() {
    closed = true;
    if (thread != null) {
      thread.interrupt();
    }
    notifyAll();
  }

  /** Waits a while for the thread to end. */
  public void join(Duration limit) {
    Thread running;
    synchronized (this) {
      running = thread;
    }
    if (running != null) {
      Uninterruptibles.joinUninterruptibly(running, limit);
    }
  }

  private long lastSid() {
    return database.check(connection -> connection.number(Sql.of("SELECT _granary.last_sid()")));
  }

  private boolean isDrained(long sid) {
    Optional<String> index =
        database.check(registry::list).stream()
            .filter(IndexMapper.IndexRow::isLive)
            .map(IndexMapper.IndexRow::name)
            .findFirst();
    if (index.filter(registry::trusts).isEmpty()) {
      return false;
    }
    Schema schema = database.presentSchema();
    List<Integer> waiting =
        database.check(connection -> OutboxMapper.MAPPERS.on(connection).types(sid));
    if (!waiting.isEmpty() && waiting.stream().allMatch(type -> lack(schema, type).isPresent())) {
      throw lack(schema, waiting.get(0)).orElseThrow();
    }
    return waiting.isEmpty()
        && !database.check(connection -> OutboxMapper.MAPPERS.on(connection).hasUnsent(sid));
  }

  private void await(Set<Integer> types, Optional<Duration> limit, BooleanSupplier done) {
    long start = System.nanoTime();
    if (done.getAsBoolean()) {
      return;
    }
    long earlier = enter(types);
    try {
      do {
        pause(earlier);
      } while (!done.getAsBoolean()
          && limit.map(time -> System.nanoTime() - start < time.toNanos()).orElse(true));
    } finally {
      leave(types);
    }
  }

  private synchronized long enter(Set<Integer> types) {
    awaited.add(types);
    hurried = true;
    start();
    notifyAll();
    return started;
  }

  private synchronized void leave(Set<Integer> types) {
    awaited.remove(types);
  }

  /**
   * Waits for the end of a pass, or a moment. {@code earlier} passes had begun before the caller
   * came.
   */
  @SuppressWarnings("WaitNotInLoop") // The caller's loop asks the database.
  private synchronized void pause(long earlier) {
    try {
      if (!closed) {
        wait(LOOK_MILLIS);
      }
    } catch (InterruptedException stopped) {
      Thread.currentThread().interrupt();
      throw new UnavailableException("Interrupted while waiting for the index.", stopped);
    }
    if (closed) {
      throw new BadInputException("The storage is closed. Open it again.");
    }
    // A conflict, or an index that has just been replaced, is mended by the next pass.
    if (failure != null
        && ended > earlier
        && !(failure instanceof ConflictException || failure instanceof NotFoundException)) {
      throw failure;
    }
  }

  private void work() {
    long pause = 0;
    for (Optional<Set<Integer>> urgent = next(0); urgent.isPresent(); urgent = next(pause)) {
      RuntimeException problem = null;
      try {
        pause = pass(urgent.get()) ? 0 : settings.poll().toMillis();
      } catch (RuntimeException | OutOfMemoryError thrown) {
        problem =
            thrown instanceof RuntimeException known
                ? known
                : new LimitExceededException(
                    "The indexer ran out of memory. Lower pick-storage.indexer.batch.");
        registry.doubt();
        pause = Math.min(LONGEST_PAUSE_MILLIS, Math.max(2 * pause, settings.poll().toMillis()));
      }
      finished(problem);
    }
  }

  /**
   * Waits until there is reason for a pass. Returns the types that callers wait for, or nothing
   * once closed.
   */
  private synchronized Optional<Set<Integer>> next(long millis) {
    long start = System.nanoTime();
    try {
      while (!closed && !hurried) {
        long left =
            (awaited.isEmpty() ? millis : Math.min(millis, 4 * LOOK_MILLIS))
                - TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
        boolean wanted = settings.background() || watchers > 0 || !awaited.isEmpty();
        if (wanted && left <= 0) {
          break;
        }
        wait(wanted ? left : 0);
      }
    } catch (InterruptedException stopped) {
      return Optional.empty();
    }
    hurried = false;
    started++;
    return closed
        ? Optional.empty()
        : Optional.of(awaited.stream().flatMap(Set::stream).collect(Collectors.toSet()));
  }

  private synchronized void finished(@Nullable RuntimeException problem) {
    if (problem != null && failure == null && !closed && !(problem instanceof ConflictException)) {
      LOG.warn("Indexing has stopped, and will be tried again: {}", problem.getMessage());
    } else if (problem == null && failure != null) {
      LOG.info("Indexing goes on.");
    }
    failure = problem;
    ended = started;
    notifyAll();
  }

  /** Returns whether there may be more to do at once. */
  private boolean pass(Set<Integer> urgent) {
    List<IndexMapper.IndexRow> indexes = database.check(registry::list);
    if (System.nanoTime() - lastChores >= CHORE_NANOS) {
      registry.live();
      if (!indexes.stream().allMatch(IndexMapper.IndexRow::isLive)) {
        rebuilds.get().tidy();
      }
      database.maintain(
          connection -> {
            OutboxMapper.MAPPERS.on(connection).retryDue();
            return connection;
          });
      lastChores = System.nanoTime();
    }
    boolean more =
        database.check(connection -> OutboxMapper.MAPPERS.on(connection).hasTransit())
            && propertyTransfer.run() > 0;
    if (indexes.stream().noneMatch(IndexMapper.IndexRow::isLive)) {
      OptionalLong built = rebuilds.get().run(false);
      documents.addAndGet(built.orElse(0));
      return built.isPresent();
    }
    List<Integer> types =
        new ArrayList<>(
            database.check(
                connection -> OutboxMapper.MAPPERS.on(connection).types(Long.MAX_VALUE)));
    if (types.isEmpty()) {
      return more;
    }
    Schema schema = database.presentSchema();
    types.removeIf(type -> lack(schema, type).isPresent());
    // No type starves another, and those that a caller waits for go first.
    Collections.shuffle(types);
    types.sort(Comparator.comparing(type -> !urgent.contains(type)));
    OutboxBatch.Outcome outcome = batches.get().run(types);
    documents.addAndGet(outcome.documents());
    return more || outcome.entries() > 0;
  }

  private Optional<UnsupportedException> lack(Schema schema, int type) {
    return schema.find(type).flatMap(calculations::lack);
  }
}
