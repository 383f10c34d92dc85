package dev.granary.conformance.internal.model;

import dev.granary.Change;
import dev.granary.Snapshots;
import dev.granary.Transaction;
import dev.granary.TransactionOptions;
import dev.granary.error.UnavailableException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Chooses the next step for a model as it stands. */
final class Steps {
  private static final List<String> SNAPSHOTS = List.of("one", "two", "Two", "three");
  private static final int MOST_NESTED = 3;

  private final Dice dice;

  Steps(Dice dice) {
    this.dice = dice;
  }

  Step next(Model model) {
    return dice.chance(14) ? snapshotStep(model) : tableStep(model, 0);
  }

  private Step tableStep(Model model, int depth) {
    SchemaSteps schema = new SchemaSteps(dice, model);
    if (model.sheets().isEmpty() || dice.chance(model.sheets().size() < 3 ? 15 : 2)) {
      return schema.create();
    }
    Sheet sheet = dice.oneOf(model.sheets());
    int roll = dice.below(100);
    if (roll < 2) {
      return schema.drop();
    }
    if (roll < 15) {
      return schema.alter(sheet.table());
    }
    if (roll < 24 && depth < MOST_NESTED) {
      return transaction(model, depth + 1);
    }
    if (roll >= 90 && depth > 0) {
      return new ReadSteps(dice, model, sheet, Optional.empty()).locking();
    }
    return roll < 70
        ? new WriteSteps(dice, model, sheet).next()
        : new ReadSteps(dice, model, sheet, Optional.empty()).next();
  }

  /** Its outcome is that of each step inside it, and then its own. Failed steps are caught. */
  private Step transaction(Model model, int depth) {
    Model rehearsal = model.rehearsal();
    List<Step> steps = new ArrayList<>();
    for (int left = 1 + dice.below(5); left > 0; left--) {
      Step step = tableStep(rehearsal, depth);
      steps.add(step);
      if (step.run(rehearsal) instanceof Refusal.Failed && dice.chance(70)) {
        break;
      }
    }
    boolean abandoned = dice.chance(20);
    // Without other writers, every level gives the same answers.
    TransactionOptions options =
        depth > 1
            ? TransactionOptions.defaults()
            : TransactionOptions.defaults()
                .isolation(dice.oneOf(List.of(TransactionOptions.Isolation.values())));
    String indent = "\n" + "    ".repeat(depth);
    return new Step(
        (abandoned ? "abandoned transaction" : "transaction")
            + options.isolation().map(level -> " at " + level).orElse("")
            + steps.stream().map(step -> indent + step.text()).collect(Collectors.joining()),
        subject -> {
          List<Object> outcomes = new ArrayList<>();
          Function<Transaction, Boolean> work =
              transaction -> {
                Subject inside =
                    new Subject(transaction, transaction.metadata(), subject.snapshots());
                steps.forEach(step -> outcomes.add(step.run(inside)));
                return finish(abandoned);
              };
          return List.of(
              outcomes, Refusal.outcome(() -> subject.store().inTransaction(options, work)));
        },
        side -> {
          List<Object> outcomes = new ArrayList<>();
          Supplier<Boolean> work =
              () -> {
                steps.forEach(step -> outcomes.add(step.run(side)));
                return finish(abandoned);
              };
          return List.of(outcomes, Refusal.outcome(() -> side.transaction(work)));
        });
  }

  private static boolean finish(boolean abandoned) {
    if (abandoned) {
      throw Refusal.of(UnavailableException.class);
    }
    return true;
  }

  private Step snapshotStep(Model model) {
    int roll = dice.below(10);
    if (roll < 3 || model.snapshotNames().isEmpty()) {
      String name = dice.oneOf(SNAPSHOTS);
      return Step.action(
          "createSnapshot " + name,
          subject -> subject.snapshots().create(name),
          side -> side.createSnapshot(name));
    }
    String known = dice.oneOf(model.snapshotNames());
    Model moment = model.snapshot(known);
    if (roll < 5 && !moment.sheets().isEmpty()) {
      return new ReadSteps(dice, moment, dice.oneOf(moment.sheets()), Optional.of(known)).next();
    }
    String name = dice.chance(85) ? known : dice.oneOf(SNAPSHOTS);
    return switch (roll) {
      case 5 ->
          Step.action(
              "restore " + name,
              subject -> subject.snapshots().restore(name),
              side -> side.restore(name));
      case 6, 7 ->
          Step.action(
              "dropSnapshot " + name,
              subject -> subject.snapshots().drop(name),
              side -> side.dropSnapshot(name));
      default ->
          diff(
              name,
              dice.chance(50) ? Optional.of(dice.oneOf(model.snapshotNames())) : Optional.empty());
    };
  }

  private static Step diff(String from, Optional<String> to) {
    return new Step(
        "diff " + from + " to " + to.orElse("now"),
        subject -> {
          Snapshots snapshots = subject.snapshots();
          try (Stream<Change> changes =
              to.isPresent() ? snapshots.diff(from, to.get()) : snapshots.diff(from)) {
            return changes.toList();
          }
        },
        side -> Answers.diff(side.snapshot(from), to.map(side::snapshot).orElse(side)));
  }
}
