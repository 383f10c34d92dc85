package dev.granary.conformance.internal.model;

import com.google.common.base.Throwables;
import dev.granary.Reader;
import dev.granary.query.Query;
import java.util.List;
import java.util.Optional;

/** Runs the steps of one seed on a backend and on the model, and compares them after each. */
public final class ModelRun {
  private static final int STEPS = 300;

  private static final Step TABLES =
      new Step("read all tables", subject -> contents(subject.store()), ModelRun::contents);

  private static final Step SNAPSHOTS =
      new Step(
          "read all snapshots",
          subject ->
              subject.snapshots().list().stream()
                  .map(each -> List.of(each.name(), contents(each)))
                  .toList(),
          model ->
              model.snapshotNames().stream()
                  .map(name -> List.of(name, contents(model.snapshot(name))))
                  .toList());

  private ModelRun() {}

  /**
   * Returns a report, with the seed and every step so far, unless the two sides always agree.
   *
   * @param subject a store without tables or snapshots
   */
  public static Optional<String> firstDisagreement(Subject subject, long seed) {
    Model model = new Model();
    Steps steps = new Steps(new Dice(seed));
    StringBuilder history = new StringBuilder();
    for (int number = 1; number <= STEPS; number++) {
      Step step = steps.next(model);
      history.append(number).append(". ").append(step.text()).append('\n');
      for (Step check :
          number % 20 == 0 ? List.of(step, TABLES, SNAPSHOTS) : List.of(step, TABLES)) {
        Object expected = check.run(model);
        Object actual = attempt(check, subject);
        if (!expected.equals(actual)) {
          return Optional.of(
              """
              The backend and the model disagree. Repeat with -Dgranary.model.seed=%s -Dgranary.model.runs=1
              %sAt step %s: %s
              model:   %s
              backend: %s
              """
                  .formatted(seed, history, number, check.text(), expected, actual));
        }
      }
    }
    return Optional.empty();
  }

  /** An exception from outside the family is a disagreement too, and needs the same report. */
  private static Object attempt(Step step, Subject subject) {
    try {
      return step.run(subject);
    } catch (RuntimeException foreign) {
      return Throwables.getStackTraceAsString(foreign);
    }
  }

  private static List<?> contents(Reader reader) {
    return reader.tables().stream()
        .map(table -> List.of(table, reader.query(table.name(), Query.all()).rows()))
        .toList();
  }

  private static List<?> contents(Model model) {
    return model.sheets().stream().map(sheet -> List.of(sheet.table(), sheet.rows())).toList();
  }
}
