package dev.granary.files.internal.load;

import com.google.common.collect.Iterators;
import com.google.common.collect.Streams;
import dev.granary.Metadata;
import dev.granary.Store;
import dev.granary.Transaction;
import dev.granary.TransactionOptions;
import dev.granary.error.GranaryException;
import dev.granary.internal.copy.Overwriting;
import dev.granary.schema.Alteration;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes definitions and rows in one transaction, and says which rows a failure is about. */
final class Writing<T> {
  private final List<Load> loads;
  private final ImportOptions.Mode mode;
  private final Notices notices;
  private final Writer<T> writer;
  private @Nullable Load current;

  /** Puts one load's rows into its table. */
  @FunctionalInterface
  interface Writer<T> {
    T write(Transaction transaction, Plan plan, Stream<Row> rows);
  }

  Writing(List<Load> loads, ImportOptions.Mode mode, Notices notices, Writer<T> writer) {
    this.loads = loads;
    this.mode = mode;
    this.notices = notices;
    this.writer = writer;
  }

  /** Returns what the writer gave for each load. */
  List<T> run(Store store, Runnable beforeCommit) {
    current = null;
    return store.inTransaction(
        TransactionOptions.defaults().retrying(0),
        transaction -> {
          define(transaction);
          List<T> results = new ArrayList<>();
          for (Load load : loads) {
            current = load;
            results.add(write(transaction, load));
          }
          current = null;
          loads.forEach(load -> alter(transaction.metadata(), load, load.plan().changes().after()));
          loads.forEach(load -> reserveKeys(transaction.metadata(), load.plan()));
          beforeCommit.run();
          return results;
        });
  }

  /** Finds the rows of the file that made the latest write fail. */
  Optional<ViolationLocator> blame(GranaryException failure) {
    return current == null
        ? ViolationLocator.onValues(loads, failure)
        : ViolationLocator.onRow(current, failure);
  }

  /** All definitions come first, since references are checked before each schema change. */
  private void define(Transaction transaction) {
    Metadata metadata = transaction.metadata();
    List<Table> created = new ArrayList<>();
    for (Load load : loads) {
      Plan plan = load.plan();
      for (Alteration alteration : plan.changes().before()) {
        if (alteration instanceof Alteration.ChangeType change) {
          Overwriting.changeType(transaction, plan.table().name(), change.column(), change.type());
        } else {
          metadata.alter(plan.table().name(), alteration);
        }
      }
      if (plan.changes().remake()) {
        metadata.drop(List.of(plan.table().name()));
      }
      if (plan.creates() || plan.changes().remake()) {
        created.add(plan.table());
      }
    }
    if (!created.isEmpty()) {
      metadata.create(created);
    }
  }

  private static void alter(Metadata metadata, Load load, List<Alteration> alterations) {
    if (!alterations.isEmpty()) {
      metadata.alter(load.plan().table().name(), alterations);
    }
  }

  /** Keys that the source has handed out are not generated again, even if their rows are gone. */
  private static void reserveKeys(Metadata metadata, Plan plan) {
    long highest = plan.highestKey();
    if (highest > 0) {
      metadata.reserveKeys(plan.table().name(), highest);
    }
  }

  private T write(Transaction transaction, Load load) {
    Plan plan = load.plan();
    boolean partial = mode == ImportOptions.Mode.UPSERT && !plan.creates();
    try (RowPass pass = load.open();
        Progress progress = notices.progress("Writing " + plan.table().name(), load.rows())) {
      return writer.write(
          transaction,
          plan,
          Streams.stream(
              Iterators.transform(
                  pass,
                  row -> {
                    progress.step();
                    return partial ? pass.withoutAbsent(row) : row;
                  })));
    }
  }
}
