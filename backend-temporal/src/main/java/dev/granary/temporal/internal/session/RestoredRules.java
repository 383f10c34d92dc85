package dev.granary.temporal.internal.session;

import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Takes one table's indexes, checks, defaults and required columns back to those of a snapshot. */
final class RestoredRules {
  private final Table then;
  private final boolean recorded;
  private final Supplier<Table> present;
  private final Consumer<Alteration> alter;

  /**
   * Unless the rules were {@code recorded}, which they were not by version 0.1, the table keeps
   * those that it has.
   */
  RestoredRules(Table then, boolean recorded, Supplier<Table> present, Consumer<Alteration> alter) {
    this.then = then;
    this.recorded = recorded;
    this.present = present;
    this.alter = alter;
  }

  /**
   * Takes off what the snapshot's rows may break. The table has none but the snapshot's columns.
   */
  void loosen() {
    Table now = present.get();
    now.indexes().stream()
        .filter(index -> (recorded || index.isPlain()) && !then.indexes().contains(index))
        .map(Index::columns)
        .distinct()
        .map(Alteration.DropIndex::new)
        .forEach(alter);
    now.checks().stream()
        .filter(check -> recorded && !then.checks().contains(check))
        .map(check -> Alteration.dropCheck(check.name()))
        .forEach(alter);
    now.columns().stream()
        .filter(column -> column.isRequired() && !then.column(column.name()).isRequired())
        .map(column -> Alteration.makeOptional(column.name()))
        .forEach(alter);
  }

  /** Adds what is missing, once the rows are in. */
  void tighten() {
    Table now = present.get();
    for (Column column : then.columns()) {
      Column has = now.column(column.name());
      if (column.isRequired() && !has.isRequired()) {
        alter.accept(Alteration.require(column.name()));
      }
      if (!column.defaultValue().equals(has.defaultValue())
          && column.isGenerated() == column.defaultValue().isPresent()) {
        alter.accept(new Alteration.SetDefault(column.name(), column.defaultValue().orElse(null)));
      }
    }
    then.indexes().stream()
        .filter(index -> !now.indexes().contains(index))
        .map(Alteration::addIndex)
        .forEach(alter);
    then.checks().stream()
        .filter(check -> now.checks().stream().noneMatch(has -> has.name().equals(check.name())))
        .map(Alteration.AddCheck::new)
        .forEach(alter);
  }

  boolean has(Reference reference) {
    return present.get().references().stream()
        .anyMatch(
            other -> reference.equals(recorded ? other : other.onDelete(reference.onDelete())));
  }
}
