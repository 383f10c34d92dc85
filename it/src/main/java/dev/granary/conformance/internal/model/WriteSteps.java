package dev.granary.conformance.internal.model;

import dev.granary.Store;
import dev.granary.error.BadInputException;
import dev.granary.query.Filter;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Increment;
import dev.granary.value.Row;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Random writes to one table. Most are sound, and some break a rule or are malformed. */
final class WriteSteps {
  private final Dice dice;
  private final Model model;
  private final Sheet sheet;
  private final Table table;
  private final String name;

  WriteSteps(Dice dice, Model model, Sheet sheet) {
    this.dice = dice;
    this.model = model;
    this.sheet = sheet;
    this.table = sheet.table();
    this.name = table.name();
  }

  Step next() {
    Sheet.Write write = dice.oneOf(List.of(Sheet.Write.values()));
    return switch (dice.below(20)) {
      case 0, 1 -> update();
      case 2 -> increment();
      // Of a check and an index that different rows break, either may be reported.
      case 3 -> table.checks().isEmpty() || table.indexes().isEmpty() ? updateWhere() : update();
      case 4 -> delete();
      case 5 -> dice.chance(50) ? deleteWhere() : deleteAll();
      case 6 -> replaceAll();
      case 7, 8, 9, 10, 11, 12 -> writeAll(write);
      default -> writeOne(write);
    };
  }

  private Step writeOne(Sheet.Write write) {
    Row row = row(write);
    return step(
        write.name().toLowerCase(Locale.ROOT),
        row,
        store ->
            switch (write) {
              case INSERT -> store.insert(name, row);
              case PUT -> store.put(name, row);
              case UPSERT -> store.upsert(name, row);
            },
        before -> table.keyOf(row),
        before -> before.write(write, row));
  }

  private Step writeAll(Sheet.Write write) {
    List<Row> rows = dice.upTo(6, () -> row(write));
    return step(
        write.name().toLowerCase(Locale.ROOT) + "All",
        rows,
        store ->
            switch (write) {
              case INSERT -> store.insertAll(name, rows);
              case PUT -> store.putAll(name, rows);
              case UPSERT -> store.upsertAll(name, rows);
            },
        before -> (long) rows.size(),
        before -> inOrder(before, write, rows));
  }

  private Step replaceAll() {
    List<Row> rows = new ArrayList<>(dice.someOf(sheet.rows(), 0, 12));
    rows.addAll(dice.upTo(2, () -> row(Sheet.Write.INSERT)));
    if (new Deletions(model).actOn(name)) {
      return new Step(
          "replaceAll " + name + " " + rows,
          subject -> subject.store().replaceAll(name, rows),
          side ->
              side.writeThrough(
                  name,
                  before -> (long) rows.size(),
                  before -> new Deletions(side).replace(before, rows)));
    }
    return step(
        "replaceAll",
        rows,
        store -> store.replaceAll(name, rows),
        before -> (long) rows.size(),
        before -> inOrder(before.delete(before.rows()), Sheet.Write.INSERT, rows));
  }

  private static Sheet inOrder(Sheet start, Sheet.Write write, List<Row> rows) {
    Sheet result = start;
    for (Row row : rows) {
      result = result.write(write, row);
    }
    return result;
  }

  private Step update() {
    Row key = dice.key(sheet, 80);
    Row changes = cells(Row.of(), 40);
    Filter onlyIf = dice.chance(50) ? Filter.all() : dice.filter(table);
    Function<Sheet, List<Row>> chosen =
        before -> before.find(key).filter(row -> Cells.matches(onlyIf, row)).stream().toList();
    return step(
        "update",
        List.of(key, changes, onlyIf),
        store -> store.update(name, table.keyOf(key), changes, onlyIf),
        before -> !chosen.apply(before).isEmpty(),
        before -> before.update(chosen.apply(before), changes));
  }

  private Step increment() {
    List<Column> numbers =
        table.columns().stream()
            .filter(column -> !table.keyColumns().contains(column.name()))
            .filter(
                column ->
                    Set.of(ColumnType.LONG, ColumnType.DECIMAL, ColumnType.DOUBLE)
                        .contains(column.type()))
            .toList();
    if (numbers.isEmpty()) {
      return update();
    }
    Column column = dice.oneOf(numbers);
    Row key = dice.key(sheet, 90);
    Number amount = (Number) dice.value(column.type());
    Filter onlyIf = dice.chance(70) ? Filter.all() : dice.filter(table);
    Function<Sheet, Optional<Row>> chosen =
        before -> before.find(key).filter(row -> Cells.matches(onlyIf, row));
    return step(
        "increment",
        List.of(key, column.name(), amount, onlyIf),
        store ->
            store.update(
                name, table.keyOf(key), Increment.increment(column.name(), amount), onlyIf),
        before -> chosen.apply(before).isPresent(),
        before ->
            chosen
                .apply(before)
                .map(
                    row ->
                        before.update(
                            List.of(row),
                            Row.of(column.name(), sum(row.get(column.name()), amount))))
                .orElse(before));
  }

  private static @Nullable Object sum(@Nullable Object value, Number amount) {
    if (value instanceof Long whole) {
      try {
        return Math.addExact(whole, amount.longValue());
      } catch (ArithmeticException overflow) {
        throw Refusal.of(BadInputException.class);
      }
    }
    if (value instanceof BigDecimal exact) {
      return exact.add((BigDecimal) amount);
    }
    return value == null ? null : (Object) ((Double) value + amount.doubleValue());
  }

  private Step updateWhere() {
    Filter filter = dice.filter(table);
    Row changes = cells(Row.of(), 30);
    return step(
        "updateWhere",
        List.of(filter, changes),
        store -> store.updateWhere(name, filter, changes),
        before -> (long) before.matching(filter).size(),
        before -> before.update(before.matching(filter), changes));
  }

  private Step delete() {
    Row key = dice.key(sheet, 70);
    return deletion(
        "delete",
        key,
        store -> store.delete(name, table.keyOf(key)),
        before -> before.find(key).isPresent(),
        before -> before.find(key).stream().toList());
  }

  private Step deleteWhere() {
    Filter filter = new Questions(dice, new Joined(model, table)).filter();
    return new Step(
        "deleteWhere " + name + " " + filter,
        subject -> subject.store().deleteWhere(name, filter),
        side -> {
          List<Row> chosen = new ArrayList<>();
          return side.writeThrough(
              name,
              before -> (long) chosen.size(),
              before -> {
                chosen.addAll(new Joined(side, before.table()).rows(filter, List.of()));
                new Deletions(side).delete(name, chosen);
              });
        });
  }

  private Step deleteAll() {
    List<Row> keys = dice.upTo(4, () -> dice.key(sheet, 50));
    Function<Sheet, List<Row>> chosen =
        before -> keys.stream().flatMap(key -> before.find(key).stream()).distinct().toList();
    return deletion(
        "deleteAll",
        keys,
        store -> store.deleteAll(name, keys.stream().map(table::keyOf)),
        before -> (long) chosen.apply(before).size(),
        chosen);
  }

  private Row row(Sheet.Write write) {
    return cells(
        dice.key(sheet, write == Sheet.Write.INSERT ? 0 : 20),
        write == Sheet.Write.UPSERT ? 75 : 95);
  }

  /** Adds to a row about this share of the columns outside the key. */
  private Row cells(Row start, int percent) {
    Row row = start;
    for (Column column : table.columns()) {
      if (!table.keyColumns().contains(column.name())
          && dice.chance(column.isGenerated() ? percent / 2 : percent)) {
        row =
            row.with(
                column.name(),
                dice.chance(column.isRequired() ? 2 : 20) ? null : dice.value(column.type()));
      }
    }
    for (Reference reference : table.references()) {
      row = dice.chance(90) ? pointAtParent(row, reference) : row;
    }
    if (dice.chance(2)) {
      List<String> columns = new ArrayList<>(sheet.columns());
      columns.removeAll(table.keyColumns());
      columns.add("no such column");
      return row.with(dice.oneOf(columns), Duration.ZERO);
    }
    return row;
  }

  private Row pointAtParent(Row start, Reference reference) {
    List<Row> parents = model.find(reference.target()).orElseThrow().rows();
    Row parent = parents.isEmpty() ? null : dice.oneOf(parents);
    Row row = start;
    for (int index = 0; index < reference.columns().size(); index++) {
      String column = reference.columns().get(index);
      if (row.has(column) && !table.keyColumns().contains(column)) {
        row =
            row.with(
                column, parent == null ? null : parent.get(reference.targetColumns().get(index)));
      }
    }
    return row;
  }

  private Step step(
      String verb,
      Object argument,
      Function<Store, ?> onStore,
      Function<Sheet, ?> result,
      UnaryOperator<Sheet> change) {
    return new Step(
        verb + " " + name + " " + argument,
        subject -> onStore.apply(subject.store()),
        side -> side.write(name, result, change));
  }

  private Step deletion(
      String verb,
      Object argument,
      Function<Store, ?> onStore,
      Function<Sheet, ?> result,
      Function<Sheet, List<Row>> chosen) {
    return new Step(
        verb + " " + name + " " + argument,
        subject -> onStore.apply(subject.store()),
        side ->
            side.writeThrough(
                name, result, before -> new Deletions(side).delete(name, chosen.apply(before))));
  }
}
