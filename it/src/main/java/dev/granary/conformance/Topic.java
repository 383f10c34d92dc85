package dev.granary.conformance;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.google.common.collect.Lists;
import com.google.inject.Module;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.granary.Granary;
import dev.granary.Metadata;
import dev.granary.Reader;
import dev.granary.Snapshot;
import dev.granary.Snapshots;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.error.BadInputException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.error.ConstraintViolationException.Kind;
import dev.granary.query.Query;
import dev.granary.schema.Table;
import dev.granary.sql.CallerTransactions;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** The tests of one topic. Each starts with an open store that has no tables. */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
@ExtendWith(StoreRelay.class)
abstract class Topic {
  final BackendFixture fixture;
  Path folder;
  Config config;
  Storage storage;
  Store store;
  Metadata metadata;
  Snapshots snapshots;

  /** Set by {@link StoreRelay}. */
  @Nullable OpenStore given;

  private final List<Config> configured = new ArrayList<>();
  private final List<Storage> opened = new ArrayList<>();

  Topic(BackendFixture fixture) {
    this.fixture = fixture;
  }

  @BeforeEach
  final void openStore(@TempDir Path temporary) {
    folder = temporary;
    config = requireNonNull(given).config;
    use(given.storage);
  }

  /** Whether the next test may have this one's store, once its tables and snapshots are dropped. */
  boolean handsStoreOn() {
    return true;
  }

  @AfterEach
  final void closeStores() {
    try {
      if (isOpen()) {
        fixture.examine(storage);
      }
    } finally {
      opened.forEach(Storage::close);
      configured.forEach(fixture::discard);
    }
  }

  private boolean isOpen() {
    try {
      metadata.tables();
      return true;
    } catch (BadInputException closed) {
      return false;
    }
  }

  final Config newStore() {
    return configure(fixture::newStore);
  }

  /** The configuration of a store that has never been opened. */
  final Config emptyPlace() {
    return configure(fixture::emptyPlace);
  }

  private Config configure(Function<Path, Config> making) {
    Config fresh = making.apply(folder.resolve("store " + configured.size()));
    configured.add(fresh);
    return fresh;
  }

  /** Opens the test's store once more. */
  final Storage open(Module... modules) {
    return closeLater(Granary.open(config, modules));
  }

  final Storage closeLater(Storage other) {
    opened.add(other);
    return other;
  }

  final void reopen(Module... modules) {
    storage.close();
    use(open(modules));
  }

  private void use(Storage next) {
    storage = next;
    store = next.store();
    metadata = next.metadata();
    snapshots = next.snapshots();
  }

  /** Whether transactions run side by side, as on PostgreSQL. Elsewhere writers may take turns. */
  final boolean hasConcurrentWriters() {
    return storage.capabilities().contains(CallerTransactions.CAPABILITY);
  }

  /** Opens the test's store once more, with some settings below {@code granary} changed. */
  final Storage openWith(String settings) {
    return closeLater(
        Granary.open(ConfigFactory.parseString(settings).atKey("granary").withFallback(config)));
  }

  final List<Row> rows(String table) {
    return store.query(table, Query.all()).rows();
  }

  /** The {@code id} column of a query's rows. */
  final List<Long> ids(String table, Query query) {
    return ids(store.query(table, query).rows());
  }

  final List<Long> ids(String table) {
    return ids(rows(table));
  }

  static List<Long> ids(List<Row> rows) {
    return rows.stream().map(row -> row.require("id", Long.class)).toList();
  }

  /** Every definition with its rows. */
  static Map<Table, List<Row>> contents(Reader reader) {
    Map<Table, List<Row>> contents = new LinkedHashMap<>();
    for (Table table : reader.tables()) {
      contents.put(table, reader.query(table.name(), Query.all()).rows());
    }
    return contents;
  }

  static <T> List<T> drain(Stream<T> stream) {
    try (stream) {
      return stream.toList();
    }
  }

  static BigDecimal decimal(String text) {
    return new BigDecimal(text);
  }

  /** Asserts that a call throws, with a message that has all the words. */
  static <E extends Throwable> E fails(Class<E> type, ThrowingCallable call, String... words) {
    Throwable thrown = catchThrowable(call);
    assertThat(thrown).as("what the call threw").isInstanceOf(type);
    for (String word : words) {
      assertThat(thrown).hasMessageContaining(word);
    }
    return type.cast(thrown);
  }

  /** As {@link #fails}, and asserts that no table, row or snapshot came, went or changed. */
  final <E extends Throwable> E refused(Class<E> type, ThrowingCallable call, String... words) {
    Map<Table, List<Row>> before = contents(store);
    List<String> snapshotsBefore = snapshotNames();
    E thrown = fails(type, call, words);
    assertThat(contents(store)).as("the store after a refusal").isEqualTo(before);
    assertThat(snapshotNames()).as("the snapshots after a refusal").isEqualTo(snapshotsBefore);
    return thrown;
  }

  final void badInput(ThrowingCallable call, String... words) {
    refused(BadInputException.class, call, words);
  }

  final ConstraintViolationException violates(
      Kind kind, String table, List<String> columns, ThrowingCallable call) {
    ConstraintViolationException violation = refused(ConstraintViolationException.class, call);
    assertThat(violation.kind()).isEqualTo(kind);
    assertThat(violation.table()).isEqualTo(table);
    assertThat(violation.columns()).isEqualTo(columns);
    // A message shows a line break in a name as an escape.
    String message = requireNonNull(violation.getMessage()).replace("\\u000a", "\n");
    assertThat(message).contains(Lists.asList(table, columns.toArray(String[]::new)));
    return violation;
  }

  final List<String> snapshotNames() {
    return snapshots.list().stream().map(Snapshot::name).toList();
  }
}
