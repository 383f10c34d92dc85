package dev.granary.internal.access;

import com.google.common.hash.Hashing;
import dev.granary.Metadata;
import dev.granary.Store;
import dev.granary.TransactionOptions;
import dev.granary.error.BadInputException;
import dev.granary.error.ConflictException;
import dev.granary.error.ConstraintViolationException;
import dev.granary.internal.Names;
import dev.granary.internal.retry.Deadline;
import dev.granary.internal.retry.RetryPolicy;
import dev.granary.query.Query;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Migration;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Runs each step of a list once. A step's record is its transaction's first write, so whoever comes
 * second waits for it, and then finds it.
 */
final class Migrator {
  private static final Table RECORDS =
      Table.of(Migration.TABLE)
          .column("step", ColumnType.LONG)
          .column("name", ColumnType.TEXT)
          .column("checksum", ColumnType.TEXT)
          .column("applied", ColumnType.TIMESTAMP)
          .key("step")
          .required("name", "checksum", "applied");

  private final Store store;
  private final Metadata metadata;

  Migrator(Store store, Metadata metadata) {
    this.store = store;
    this.metadata = metadata;
  }

  /** Returns the names of the steps that this call has run. */
  List<String> run(List<Migration> steps) {
    Names.checkDistinct("migration", steps.stream().map(Migration::name).toList());
    List<String> ran = new ArrayList<>();
    boolean recordsExist = false;
    for (int attempt = 1; ; attempt++) {
      AtomicBoolean claimed = new AtomicBoolean();
      try {
        if (!recordsExist) {
          metadata.ensure(RECORDS);
          recordsExist = true;
        }
        int done = checkDone(steps);
        if (done >= steps.size()) {
          return ran;
        }
        Migration step = steps.get(done);
        store.transaction(
            TransactionOptions.serializable().readWrite().retrying(0),
            transaction -> {
              transaction.insert(
                  Migration.TABLE,
                  Row.of(
                      "step",
                      done + 1,
                      "name",
                      step.name(),
                      "checksum",
                      checksum(step),
                      "applied",
                      Instant.now().truncatedTo(ChronoUnit.MICROS)));
              claimed.set(true);
              step.work().accept(transaction);
            });
        ran.add(step.name());
        attempt = 0;
      } catch (ConflictException | ConstraintViolationException failure) {
        boolean lostRace =
            failure instanceof ConflictException conflict
                && conflict.isLostRace()
                && attempt < RetryPolicy.LOST_RACES.attempts();
        boolean overtaken =
            !(failure instanceof ConstraintViolationException violation)
                || violation.kind() == ConstraintViolationException.Kind.KEY;
        if (Thread.currentThread().isInterrupted() || !(claimed.get() ? lostRace : overtaken)) {
          throw failure;
        }
        RetryPolicy.LOST_RACES.pause(attempt, Deadline.NEVER);
      }
    }
  }

  /**
   * Returns how many steps have run. The store may have more than the list, as a newer instance of
   * the application may have been first.
   */
  private int checkDone(List<Migration> steps) {
    List<Row> done = store.read(reader -> reader.query(Migration.TABLE, Query.all()).rows());
    for (int index = 0; index < Math.min(done.size(), steps.size()); index++) {
      Migration step = steps.get(index);
      Row record = done.get(index);
      if (!step.name().equals(record.get("name"))
          || record.require("step", Long.class) != index + 1) {
        throw new BadInputException(
            "Migration %s is %s here, but the store has run %s in its place. Add new steps at the end."
                .formatted(
                    index + 1,
                    Names.quote(step.name()),
                    Names.quote(record.require("name", String.class))));
      }
      if (!checksum(step).equals(record.get("checksum"))) {
        throw new BadInputException(
            "The migration %s has been edited since it ran. Put it back as it was, and add a new step."
                .formatted(Names.quote(step.name())));
      }
    }
    return done.size();
  }

  private static String checksum(Migration step) {
    return Hashing.sha256().hashString(step.content(), StandardCharsets.UTF_8).toString();
  }
}
