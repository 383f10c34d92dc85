package dev.granary.sql.internal.schema;

import dev.granary.error.ConstraintViolationException;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.Table;
import dev.granary.spi.Violations;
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
    steps.dropIndex(after, drop.columns());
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
