package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;

import dev.granary.Reader;
import dev.granary.error.GranaryException;
import dev.granary.files.internal.cell.RecordError;
import dev.granary.files.internal.infer.Notation;
import dev.granary.files.internal.read.Records;
import dev.granary.schema.Column;
import dev.granary.value.Key;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the bad rows of a plan before anything is written. It reads only what the survey has left
 * in doubt, and so for a clean file and a new table often nothing.
 */
final class BadRowSearch {
  private static final int LOOKUP_KEYS = 1_000;

  private final Plan plan;
  private final ImportOptions.Mode mode;
  private final List<Column> doubtful;
  private final List<Field> fields;
  private final @Nullable KeyCheck keys;
  private final BitSet taken = new BitSet();

  /** Hears of each bad row while the pass is on it. */
  @FunctionalInterface
  interface Listener {
    void bad(Records records, int row, RecordError flaw);
  }

  BadRowSearch(Plan plan, ImportOptions.Mode mode) {
    this.plan = plan;
    this.mode = mode;
    SourceProfile survey = plan.survey();
    this.doubtful =
        plan.filledColumns().stream()
            .filter(
                column ->
                    isNeeded(column) || !survey.field(column.name()).surelyFits(column.type()))
            .toList();
    this.fields = doubtful.stream().map(column -> survey.field(column.name())).toList();
    boolean tried = plan.creates() && plan.keyOrigin() != Plan.KeyOrigin.GIVEN;
    List<Column> key = plan.filledKey();
    this.keys = tried || key.isEmpty() ? null : new KeyCheck(survey, key);
  }

  /** Makes a row bad too if it is to be inserted, and the store has its key already. */
  BadRowSearch against(Reader store) {
    if (keys == null || plan.creates() || mode != ImportOptions.Mode.INSERT) {
      return this;
    }
    List<Key> batch = new ArrayList<>();
    List<Integer> rows = new ArrayList<>();
    try (Records records = plan.survey().source().open()) {
      for (int row = 0; records.next(); row++) {
        if (batch.size() == LOOKUP_KEYS) {
          markTaken(store, batch, rows);
        }
        Key key = keys.key(records).orElse(null);
        if (key != null) {
          batch.add(key);
          rows.add(row);
        }
      }
    }
    markTaken(store, batch, rows);
    return this;
  }

  private void markTaken(Reader store, List<Key> batch, List<Integer> rows) {
    Set<Key> found = store.getAll(plan.table().name(), batch).keySet();
    for (int index = 0; index < batch.size(); index++) {
      taken.set(rows.get(index), found.contains(batch.get(index)));
    }
    batch.clear();
    rows.clear();
  }

  void run(Listener listener) {
    KeyCheck badKeys = keys == null || keys.firstPass(false) ? null : keys;
    if (badKeys == null
        && doubtful.isEmpty()
        && taken.isEmpty()
        && plan.survey().flaws().count() == 0) {
      return;
    }
    try (Records records = plan.survey().source().open()) {
      for (int row = 0; records.next(); row++) {
        RecordError flaw = records.flaw() == null ? inCells(records) : records.flaw();
        flaw = flaw == null && badKeys != null ? inKey(badKeys, records) : flaw;
        flaw =
            flaw == null && taken.get(row)
                ? new RecordError("", ViolationLocator.keyTaken(plan.table()))
                : flaw;
        if (flaw != null) {
          listener.bad(records, row, withLikeness(flaw, records));
        }
      }
    }
  }

  /** A failed import shows no notices, so its fault has to name the option. */
  private static RecordError withLikeness(RecordError flaw, Records records) {
    return records
        .likeness()
        .map(" The line looks like %s. To leave it out, use --data-rows-only."::formatted)
        .map(advice -> new RecordError(flaw.column(), flaw.cause() + advice))
        .orElse(flaw);
  }

  private boolean isNeeded(Column column) {
    return !plan.creates()
        && column.isRequired()
        && !column.isGenerated()
        && !plan.table().keyColumns().contains(column.name());
  }

  private @Nullable RecordError inCells(Records records) {
    for (int index = 0; index < fields.size(); index++) {
      Field field = fields.get(index);
      Column column = doubtful.get(index);
      try {
        boolean kept = mode == ImportOptions.Mode.UPSERT && field.isAbsent(records);
        if (field.value(records, column.type()) == null && !kept && isNeeded(column)) {
          return new RecordError(
              quote(field.name()),
              "There is no value, but table " + quote(plan.table().name()) + " requires one.");
        }
      } catch (GranaryException misfit) {
        RecordError refusal = field.refusal(records, misfit);
        return new RecordError(refusal.column(), refusal.cause() + advice(field, column, misfit));
      }
    }
    return null;
  }

  private String advice(Field field, Column column, GranaryException misfit) {
    boolean widens =
        !plan.creates()
            && mode != ImportOptions.Mode.SYNC
            && field.named() == null
            && field.surelyFits(Widening.wider(column.type(), field.type()))
            && !Notation.isAmbiguity(misfit);
    return widens ? " To widen the column, use --mode sync." : "";
  }

  private @Nullable RecordError inKey(KeyCheck check, Records records) {
    String obstacle = check.obstacle(records);
    if (obstacle == null) {
      return null;
    }
    return new RecordError(
        "",
        plan.creates()
            ? obstacle + ", so it cannot be the key."
            : obstacle + ", but it is the key of table " + quote(plan.table().name()) + ".");
  }
}
