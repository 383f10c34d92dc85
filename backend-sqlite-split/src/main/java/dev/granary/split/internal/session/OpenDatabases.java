package dev.granary.split.internal.session;

import com.google.common.base.Suppliers;
import dev.granary.Gauge;
import dev.granary.error.ConflictException;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.schema.Table;
import dev.granary.split.internal.catalog.FileCatalog;
import dev.granary.split.internal.catalog.Schema;
import dev.granary.split.internal.catalog.SplitTable;
import dev.granary.split.internal.folder.ReleaseFolder;
import dev.granary.sql.internal.jdbc.ConnectionPool;
import dev.granary.sql.internal.jdbc.ConnectionSupply;
import dev.granary.sql.internal.jdbc.PoolUsage;
import dev.granary.sql.internal.jdbc.ReservingPool;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.sqlite.SqliteConnection;
import dev.granary.sql.internal.sqlite.SqliteDialect;
import dev.granary.sql.internal.sqlite.SqliteLease;
import dev.granary.sql.internal.transaction.ConnectionProvider;
import dev.granary.sql.internal.transaction.Lease;
import java.sql.Connection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The pools and the known schema of one generation or snapshot. Thread-safe.
 *
 * <p>Each user pins it. Once it is retired it takes no new pin, and closes after the last one. Pins
 * are counted in and out apart, so that readers on different cores share no memory that changes.
 */
public final class OpenDatabases implements AutoCloseable {
  private final Databases databases;
  private final ConnectionSupply releaseReaders;
  private final ConnectionSupply readers;
  private final ConnectionPool writer;
  private final ConnectionPool plain;
  private final Supplier<Schema> shipped = Suppliers.memoize(this::readRelease);
  private final LongAdder pinned = new LongAdder();
  private final LongAdder unpinned = new LongAdder();
  private volatile @Nullable Schema shippedRead;
  private volatile @Nullable Schema known;
  private volatile boolean retired;
  private volatile boolean closed;

  public OpenDatabases(Databases databases, int connections) {
    this.databases = databases;
    Supplier<GranaryException> allInUse =
        () ->
            new LimitExceededException(
                ("All %s connections are in use. Close each stream and connection, or raise"
                        + " granary.sqlite-split.connections.")
                    .formatted(connections));
    Supplier<GranaryException> busy =
        () ->
            new ConflictException(
                "Another thread has been writing for longer than granary.sqlite-split.lock-timeout."
                    + " Try again.");
    this.releaseReaders =
        new ReservingPool(
            options("release", connections, false, allInUse),
            SqliteDialect.INSTANCE,
            databases::openRelease);
    this.readers =
        new ReservingPool(
            options("read", connections, false, allInUse),
            SqliteDialect.INSTANCE,
            databases::openBoth);
    this.writer =
        new ConnectionPool(
            options("write", 1, false, busy), SqliteDialect.INSTANCE, databases::openWriter);
    this.plain =
        new ConnectionPool(
            options("sql", connections, true, allInUse), SqliteDialect.INSTANCE, this::openPlain);
  }

  public Databases databases() {
    return databases;
  }

  /** False if it is retired; otherwise {@link #unpin} must follow. */
  public boolean pin() {
    pinned.increment();
    if (retired) {
      unpin();
      return false;
    }
    return true;
  }

  public void unpin() {
    unpinned.increment();
    if (retired) {
      closeIfIdle();
    }
  }

  public void retire() {
    retired = true;
    closeIfIdle();
  }

  public boolean isClosed() {
    return closed;
  }

  /** The immutable tables. */
  public Schema shipped() {
    Schema read = shippedRead;
    if (read == null) {
      read = shipped.get();
      shippedRead = read;
    }
    return read;
  }

  /** The schema in a transaction that has changed no definition. It is kept for the next caller. */
  public Schema committedSchema(SqlConnection connection) {
    Schema before = known;
    Schema schema = schema(connection);
    if (before == null || schema.version() > before.version()) {
      known = schema;
    }
    return schema;
  }

  /** A table as the last transaction saw it. Empty before the first. */
  public Optional<Table> lastSeen(String name) {
    Schema last = known != null ? known : shippedRead;
    SplitTable table = last == null ? null : last.find(name);
    return table == null ? Optional.empty() : Optional.of(table.definition());
  }

  /** The schema in any transaction. */
  public Schema schema(SqlConnection connection) {
    Schema before = known;
    if (before == null) {
      return shipped().reload(connection);
    }
    return before.version() == FileCatalog.version(connection) ? before : before.reload(connection);
  }

  /** Connections that behave as JDBC says, for users. */
  public ConnectionPool plainPool() {
    return plain;
  }

  /** The gauges of whichever databases are current. */
  public static List<Gauge> gauges(DatabasePins pins) {
    return Stream.of(
            gauges(pins, "release", open -> open.releaseReaders),
            gauges(pins, "read", open -> open.readers),
            gauges(pins, "write", open -> open.writer),
            gauges(pins, "sql", open -> open.plain))
        .flatMap(List::stream)
        .toList();
  }

  private static List<Gauge> gauges(
      DatabasePins pins, String name, Function<OpenDatabases, ConnectionSupply> pool) {
    return PoolUsage.gauges(
        name,
        () -> {
          OpenDatabases open = pins.pin();
          try {
            return pool.apply(open).usage();
          } finally {
            open.unpin();
          }
        });
  }

  Lease releaseReader() {
    return SqliteLease.from(releaseReaders).lease();
  }

  ConnectionProvider readers() {
    return SqliteLease.from(readers);
  }

  ConnectionProvider writer() {
    return SqliteLease.from(writer);
  }

  /** Closes all connections, those in use too. */
  @Override
  public void close() {
    retired = true;
    closed = true;
    List.of(releaseReaders, readers, plain, writer).forEach(ConnectionSupply::close);
  }

  private void closeIfIdle() {
    // In this order, a pin that comes and goes between the two sums can only make them differ.
    long out = unpinned.sum();
    if (out == pinned.sum()) {
      close();
    }
  }

  private Schema readRelease() {
    Optional<ReleaseFolder> release = databases.release();
    if (release.isEmpty()) {
      return Schema.EMPTY;
    }
    // Not from the pool, which callers that wait for this may have emptied.
    try (SqlConnection connection = databases.openRelease().sql()) {
      return Schema.ofRelease(FileCatalog.EMPTY.reload(connection), release.get().mixedTables());
    }
  }

  private Connection openPlain() {
    SqliteConnection connection = databases.openBoth();
    connection.behaveAsJdbc();
    return connection;
  }

  private ConnectionPool.Options options(
      String use, int size, boolean autoCommit, Supplier<GranaryException> exhausted) {
    return new ConnectionPool.Options(
        "granary-" + use, size, databases.lockTimeout(), autoCommit, exhausted);
  }
}
