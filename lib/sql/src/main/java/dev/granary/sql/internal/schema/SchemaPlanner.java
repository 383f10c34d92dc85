package dev.granary.sql.internal.schema;

import dev.granary.error.ConstraintViolationException;
import dev.granary.schema.Alteration;
import dev.granary.schema.Check;
import dev.granary.schema.Column;
import dev.granary.schema.Index;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Turns a checked alteration into steps, and words the errors of rows that break it. */
public final class SchemaPlanner implements Alteration.Visitor<Table> {
  private final SchemaSteps steps;
  private final Table before;
  private final Table after;

  private SchemaPlanner(SchemaSteps steps, Table before, Table after) {
    this.steps = steps;
    this.before = before;
    this.after = after;
  }

  public static void alter(SchemaSteps steps, Table table, Alteration alteration) {
    steps.indexReferences(
        alteration.accept(new SchemaPlanner(steps, table, alteration.applyTo(table))));
  }

  @Override
  public Table addColumn(Alteration.AddColumn add) {
    Column column = add.column();
    steps.addColumn(after, column, add.fill());
    if (!column.description().isEmpty() || !column.annotations().isEmpty()) {
      steps.writeNotes(after, column.name());
    }
    return after;
  }

  @Override
  public Table dropColumn(Alteration.DropColumn drop) {
    steps.dropColumn(after, drop.column());
    return after;
  }

  @Override
  public Table renameColumn(Alteration.RenameColumn rename) {
    if (!rename.from().equals(rename.to())) {
      steps.renameColumn(after, rename.from(), rename.to());
    }
    return after;
  }

  @Override
  public Table addIndex(Alteration.AddIndex add) {
    refusedAs(
        () -> steps.addIndex(after, add.index()),
        () -> Violations.unique(after.name(), add.index().columns()));
    return after;
  }

  @Override
  public Table dropIndex(Alteration.DropIndex drop) {
    steps.dropIndexes(after, index -> index.columns().equals(drop.columns()));
    return after;
  }

  @Override
  public Table addReference(Alteration.AddReference add) {
    refusedAs(
        () -> steps.addReference(after, add.reference()),
        () -> Violations.reference(after.name(), add.reference()));
    return after;
  }

  @Override
  public Table dropReference(Alteration.DropReference drop) {
    steps.dropReference(after, drop.columns());
    return after;
  }

  @Override
  public Table describe(Alteration.Describe describe) {
    writeNotes(describe.column());
    return after;
  }

  @Override
  public Table annotate(Alteration.Annotate annotate) {
    writeNotes(annotate.column());
    return after;
  }

  @Override
  public Table renameTable(Alteration.RenameTable rename) {
    if (!after.name().equals(before.name())) {
      steps.renameTable(after, before.name());
    }
    return after;
  }

  /** The column's rules hold values of its type, so they are taken off and made anew. */
  @Override
  public Table changeType(Alteration.ChangeType change) {
    String name = change.column();
    Predicate<Index> remade = index -> !index.isPlain() && index.usedColumns().contains(name);
    Table now = before.withIndexes(before.indexes().stream().filter(remade.negate()).toList());
    steps.dropIndexes(now, remade);
    for (Check check : before.checks()) {
      now = check.columns().contains(name) ? step(now, Alteration.dropCheck(check.name())) : now;
    }
    now = step(now, Alteration.dropDefault(name));
    Table converted = change.applyTo(now);
    steps.changeType(converted, now.column(name));
    now =
        step(
            converted,
            new Alteration.SetDefault(name, after.column(name).defaultValue().orElse(null)));
    for (Check check : after.checks()) {
      now = check.columns().contains(name) ? step(now, new Alteration.AddCheck(check)) : now;
    }
    for (Index index : after.indexes()) {
      now = remade.test(index) ? step(now, Alteration.addIndex(index)) : now;
    }
    return after;
  }

  @Override
  public Table setRequired(Alteration.SetRequired set) {
    if (!after.equals(before)) {
      steps.setRequired(after, set.column());
    }
    return after;
  }

  @Override
  public Table setDefault(Alteration.SetDefault set) {
    if (!after.equals(before)) {
      steps.setDefault(after, set.column());
    }
    return after;
  }

  @Override
  public Table addCheck(Alteration.AddCheck add) {
    refusedAs(
        () -> steps.addCheck(after, add.check()),
        () -> Violations.check(after.name(), add.check().name()));
    return after;
  }

  @Override
  public Table dropCheck(Alteration.DropCheck drop) {
    steps.dropCheck(after, drop.name());
    return after;
  }

  private Table step(Table table, Alteration alteration) {
    return alteration.accept(new SchemaPlanner(steps, table, alteration.applyTo(table)));
  }

  private void writeNotes(@Nullable String column) {
    if (!after.equals(before)) {
      steps.writeNotes(after, column);
    }
  }

  /** An engine may not know the columns of a constraint that does not exist yet. */
  private static void refusedAs(Runnable step, Supplier<ConstraintViolationException> wording) {
    try {
      step.run();
    } catch (ConstraintViolationException refused) {
      throw refused.values().isPresent() ? refused : wording.get();
    }
  }
}
