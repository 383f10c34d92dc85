package dev.granary.conformance;

import static dev.granary.query.Aggregation.groupBy;
import static dev.granary.query.Sort.desc;
import static dev.granary.schema.ColumnType.JSON;
import static dev.granary.schema.ColumnType.TEXT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.Granary;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.query.Query;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** What a {@link Child} does. It reports numbers on standard output, and fails by its status. */
enum ChildTask {
  /** Makes a table for each type, with that type's samples. */
  WRITE_SAMPLES,
  CHECK_SAMPLES,
  /**
   * Reports that it is ready, waits for its parent, then reports the keys of the transfers that
   * {@link #THREADS} threads make.
   */
  TRANSFER,
  /** Reports the key of each transfer, until it is killed. */
  TRANSFER_FOREVER,
  /** Makes a snapshot, and then reports and waits in the middle of a large transaction. */
  STALL_IN_TRANSACTION,
  /** Writes, reads, copies, compares and restores more data than {@link #SMALL_HEAP} holds. */
  STREAM;

  static final String REPORT = "report ";
  static final int THREADS = 4;
  static final int TRANSFERS = 48;
  static final String SEED = "granary.child.seed";

  /** Fewer rows are wider, and get a smaller heap. In all they always hold more than that. */
  static final String ROWS = "granary.streamed.rows";

  static final long STREAMED_ROWS = Long.getLong(ROWS, 50_000);
  private static final int HEAP_MEGABYTES = STREAMED_ROWS < 50_000 ? 32 : 48;
  static final String SMALL_HEAP = "-Xmx" + HEAP_MEGABYTES + "m";

  private static final int ROW_LENGTH = (int) (HEAP_MEGABYTES * 1_085_000L / STREAMED_ROWS);
  private static final Duration TIME_LIMIT = Duration.ofMinutes(4);

  /** Takes a task's name and a configuration file. */
  public static void main(String[] arguments) {
    CompletableFuture.delayedExecutor(TIME_LIMIT.toSeconds(), TimeUnit.SECONDS)
        .execute(() -> Runtime.getRuntime().halt(3));
    // As on the common pool under Spring Boot, so that no library is first loaded with its help.
    Thread.currentThread().setContextClassLoader(ClassLoader.getPlatformClassLoader());
    try (Storage storage = Granary.open(Path.of(arguments[1]))) {
      valueOf(arguments[0]).run(storage);
    }
  }

  private void run(Storage storage) {
    switch (this) {
      case WRITE_SAMPLES -> writeSamples(storage);
      case CHECK_SAMPLES -> checkSamples(storage.store());
      case TRANSFER -> {
        reportAndWait();
        Workers.together(THREADS, thread -> transfer(storage.store(), thread, TRANSFERS / THREADS));
      }
      case TRANSFER_FOREVER -> transfer(storage.store(), 0, Long.MAX_VALUE);
      case STALL_IN_TRANSACTION -> stall(storage);
      case STREAM -> stream(storage);
    }
  }

  private static void writeSamples(Storage storage) {
    for (ColumnType type : ColumnType.values()) {
      storage.metadata().create(Table.of(type.name(), Samples.table(type).columns()).key("id"));
      storage.store().insertAll(type.name(), Samples.rows(Samples.ascending(type)));
    }
    checkSamples(storage.store());
  }

  private static void checkSamples(Store store) {
    for (ColumnType type : ColumnType.values()) {
      Query query = type == JSON ? Query.all() : Query.all().orderBy("value");
      assertThat(PagingTests.readInPages(store, type.name(), query.limit(2)))
          .isEqualTo(Samples.rows(Samples.ascending(type)));
    }
  }

  private static long transfer(Store store, int thread, long count) {
    Random random = new Random(Long.getLong(SEED, 0) + thread);
    long done = 0;
    for (; done < count && !System.out.checkError(); done++) {
      report(Bank.transfer(store, random));
    }
    return done;
  }

  private static void stall(Storage storage) {
    storage.snapshots().create("by the child");
    storage
        .store()
        .transaction(
            transaction -> {
              transaction.metadata().drop("book");
              transaction.metadata().create(Samples.table(TEXT));
              // More than an engine's cache, so that some of it reaches the disk.
              transaction.insertAll("sample", wideRows(STREAMED_ROWS * 3 / 10));
              reportAndWait();
              throw new IllegalStateException("The parent did not kill its child");
            });
  }

  private static void stream(Storage storage) {
    Store store = storage.store();
    storage.metadata().create(Samples.table(TEXT));
    storage.snapshots().create("empty");
    report(store.insertAll("sample", wideRows(STREAMED_ROWS)));
    report(count(store.stream("sample", Query.all().orderBy(desc("value")))));
    report(count(store.stream("sample", groupBy("value"))));
    report(count(storage.snapshots().diff("empty")));
    report(
        store.inTransaction(
            transaction ->
                transaction.replaceAll("sample", transaction.stream("sample", Query.all()))));
    report(count(storage.snapshots().create("full").stream("sample", Query.all())));
    storage.snapshots().restore("full");
    report(store.count("sample"));
  }

  private static Stream<Row> wideRows(long count) {
    Row.Shape shape = Row.Shape.of("id", "value");
    return LongStream.range(0, count).mapToObj(id -> shape.row(id, id + "x".repeat(ROW_LENGTH)));
  }

  private static long count(Stream<?> items) {
    try (items) {
      return items.count();
    }
  }

  private static void report(long number) {
    System.out.println(REPORT + number);
  }

  private static void reportAndWait() {
    report(0);
    try {
      assertThat(System.in.read()).as("the parent's signal").isNotNegative();
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }
}
