package dev.granary.split.internal.session;

import static java.util.Objects.requireNonNull;

import dev.granary.error.ConflictException;
import dev.granary.error.GranaryException;
import dev.granary.schema.Table;
import dev.granary.split.internal.catalog.Place;
import dev.granary.split.internal.catalog.Schema;
import dev.granary.split.internal.catalog.SplitTable;
import dev.granary.sql.internal.jdbc.SqlConnection;
import dev.granary.sql.internal.transaction.Lease;
import dev.granary.sql.internal.transaction.TransactionMode;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Reads one generation or snapshot. It opens the mutable file only for a table that has rows there,
 * so a read of immutable tables takes no lock and meets no writer.
 */
public final class SplitReadSession extends TableReads {
  private final DatabasePins pins;
  private OpenDatabases databases;
  private @Nullable Lease release;
  private @Nullable Lease both;
  private @Nullable Schema schema;
  private boolean answered;
  private boolean closed;

  public SplitReadSession(DatabasePins pins) {
    this.pins = pins;
    this.databases = pins.pin();
  }

  @Override
  public List<Table> tables() {
    return schema().definitions();
  }

  @Override
  public Optional<Table> table(String name) {
    SplitTable table = findImmutable(name);
    if (table == null) {
      table = schema().find(name);
    }
    return table == null ? Optional.empty() : Optional.of(table.definition());
  }

  /** Returns all tables. The first call begins the read transaction, and so fixes its snapshot. */
  @Override
  public Schema schema() {
    while (schema == null) {
      try {
        both =
            databases
                .readers()
                .open(
                    TransactionMode.SNAPSHOT.asReadOnly(),
                    lease -> {
                      schema = databases.committedSchema(lease.sql());
                      return lease;
                    });
        answered = true;
      } catch (GranaryException failure) {
        moveOn(failure);
      }
    }
    return schema;
  }

  /** The connection, in its transaction, that has both files. */
  @Override
  public SqlConnection connection() {
    schema();
    return requireNonNull(both).sql();
  }

  @Override
  public OpenDatabases databases() {
    return databases;
  }

  @Override
  SplitTable located(Table table) {
    return (schema == null ? databases.shipped() : schema).table(table.name());
  }

  @Override
  Place nearest(Place place) {
    return both == null ? Place.RELEASE_ALONE : place;
  }

  @Override
  public SqlConnection sourceConnection() {
    return requireNonNull(both == null ? release : both).sql();
  }

  @Override
  public void close() {
    if (closed) {
      return;
    }
    closed = true;
    if (release != null) {
      release.close();
    }
    if (both != null) {
      both.close();
    }
    databases.unpin();
  }

  /** Takes a connection before it answers, as the files may be deleted once it has. */
  private @Nullable SplitTable findImmutable(String name) {
    while (true) {
      try {
        SplitTable table = databases.shipped().find(name);
        if (table != null && release == null && both == null) {
          release = databases.releaseReader();
          answered = true;
        }
        return table;
      } catch (GranaryException failure) {
        moveOn(failure);
      }
    }
  }

  /** Starts again if a failure came of files that were replaced since they were pinned. */
  private void moveOn(GranaryException failure) {
    if (pins.isCurrent(databases)) {
      throw failure;
    }
    OpenDatabases next = pins.pin();
    if (answered) {
      next.unpin();
      throw new ConflictException(
          "The store was switched twice during this read. Try again.", failure);
    }
    databases.unpin();
    databases = next;
  }
}
