package dev.granary.conformance.internal.model;

import static dev.granary.schema.Alteration.addColumn;
import static dev.granary.schema.Alteration.addIndex;
import static dev.granary.schema.Alteration.annotateTable;
import static dev.granary.schema.Alteration.describeColumn;
import static dev.granary.schema.Alteration.dropColumn;
import static dev.granary.schema.Alteration.renameColumn;
import static dev.granary.schema.ColumnType.BOOLEAN;
import static dev.granary.schema.ColumnType.JSON;
import static dev.granary.schema.ColumnType.LONG;
import static dev.granary.schema.ColumnType.TEXT;

import dev.granary.Metadata;
import dev.granary.query.Filter;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Random schema changes. */
final class SchemaSteps {
  private static final List<String> TABLES = List.of("a", "b", "B", "order", "é \"t\"");
  private static final List<String> COLUMNS =
      List.of("c", "d", "e", "f", "g", "select", "ü ?", "h", "i");

  private static final List<String> CHECKS = List.of("sound", "it's \"ok\"");

  private final Dice dice;
  private final Model model;

  SchemaSteps(Dice dice, Model model) {
    this.dice = dice;
    this.model = model;
  }

  Step create() {
    Table table = definition();
    return step(
        "create " + table, metadata -> metadata.create(table), schema -> schema.create(table));
  }

  Step drop() {
    List<String> names = dice.someOf(TABLES, 1, 2);
    return step("drop " + names, metadata -> metadata.drop(names), schema -> schema.drop(names));
  }

  Step alter(Table table) {
    List<Alteration> changes = new ArrayList<>(List.of(alteration(table)));
    if (dice.chance(25)) {
      changes.add(newColumn());
    }
    return step(
        "alter " + table.name() + " " + changes,
        metadata -> metadata.alter(table.name(), changes),
        schema -> {
          String name = table.name();
          for (Alteration change : changes) {
            name = schema.alter(name, change);
          }
        });
  }

  private Table definition() {
    List<String> names = dice.someOf(COLUMNS, 3, 5);
    List<String> key = names.subList(0, 1 + dice.below(2));
    List<Column> columns = new ArrayList<>();
    for (String name : names) {
      Column column = column(name);
      boolean unfitForKey = column.type() == JSON || column.type() == BOOLEAN || dice.chance(30);
      columns.add(
          key.contains(name) && unfitForKey
              ? Column.of(name, LONG)
              : key.contains(name) ? column.withoutDefault() : column);
    }
    Table table =
        Table.of(dice.oneOf(TABLES), dice.someOf(columns, columns.size(), columns.size())).key(key);
    if (dice.chance(50)) {
      table = table.index(index(table));
    }
    if (dice.chance(30)) {
      table = table.check(dice.oneOf(CHECKS), lenientRule(table));
    }
    return dice.chance(70) ? withReference(table) : table;
  }

  /** Adds a reference, in columns of its own, to the table itself or to one that exists. */
  private Table withReference(Table table) {
    List<Table> candidates = new ArrayList<>(List.of(table));
    model.sheets().stream()
        .map(Sheet::table)
        .filter(other -> !other.name().equals(table.name()))
        .forEach(candidates::add);
    Table target = dice.oneOf(candidates);
    List<String> targetColumns = dice.oneOf(targets(target));
    List<String> columns = targetColumns.stream().map(column -> "to " + column).toList();
    Table result = table;
    for (int index = 0; index < columns.size(); index++) {
      result = result.column(columns.get(index), target.column(targetColumns.get(index)).type());
    }
    return result.references(
        Reference.of(columns, target.name(), targetColumns)
            .onDelete(dice.oneOf(List.of(Reference.OnDelete.values()))));
  }

  private Alteration alteration(Table table) {
    String column = dice.oneOf(table.columns()).name();
    return switch (dice.below(20)) {
      case 0 -> dropColumn(column);
      case 1 -> renameColumn(column, dice.oneOf(COLUMNS));
      case 2 -> addIndex(index(table));
      case 3 ->
          new Alteration.DropIndex(
              table.indexes().isEmpty() ? List.of(column) : dice.oneOf(table.indexes()).columns());
      case 4, 5 -> reference(table).map(Alteration::addReference).orElseGet(this::newColumn);
      case 6 ->
          new Alteration.DropReference(
              table.references().isEmpty()
                  ? List.of(column)
                  : dice.oneOf(table.references()).columns());
      case 7 -> describeColumn(column, (String) dice.value(TEXT));
      case 8 -> annotateTable("note", dice.chance(30) ? null : (Json) dice.value(JSON));
      case 9 -> Alteration.renameTable(dice.oneOf(TABLES));
      case 10, 11, 12 ->
          Alteration.changeType(
              column,
              dice.oneOf(
                  dice.chance(60)
                      ? List.of(TEXT, ColumnType.DECIMAL, ColumnType.BYTES)
                      : List.of(ColumnType.values())));
      case 13, 14 -> new Alteration.SetRequired(column, dice.chance(50));
      case 15 ->
          dice.chance(70)
              ? Alteration.setDefault(column, dice.value(table.column(column).type()))
              : Alteration.dropDefault(column);
      case 16, 17 ->
          dice.chance(70)
              ? Alteration.addCheck(dice.oneOf(CHECKS), lenientRule(table))
              : Alteration.dropCheck(dice.oneOf(CHECKS));
      default -> newColumn();
    };
  }

  private Alteration newColumn() {
    Column column = column(dice.oneOf(COLUMNS));
    return dice.chance(50) ? addColumn(column) : addColumn(column, dice.value(column.type()));
  }

  /** A reference from a column that the table has, if any has the type of some target. */
  private Optional<Reference> reference(Table table) {
    List<Reference> possible = new ArrayList<>();
    for (Sheet sheet : model.sheets()) {
      Table target = sheet.table();
      for (List<String> columns : targets(target)) {
        table.columns().stream()
            .filter(
                column ->
                    columns.size() == 1
                        && !isSetNull(table, column.name())
                        && column.type() == target.column(columns.get(0)).type())
            .forEach(
                column ->
                    possible.add(Reference.of(List.of(column.name()), target.name(), columns)));
      }
    }
    return dice.someOf(possible, 1, 1).stream().findFirst();
  }

  private Column column(String name) {
    Column column = Column.of(name, dice.oneOf(List.of(ColumnType.values())));
    column = dice.chance(25) ? column.withDefault(dice.value(column.type())) : column;
    return dice.chance(20) ? column.required() : column;
  }

  private Index index(Table table) {
    Index index = new Index(dice.someOf(Dice.ordered(table), 1, 2), dice.chance(60));
    index =
        dice.chance(50)
                && index.columns().stream().anyMatch(name -> table.column(name).type() == TEXT)
            ? index.ignoringCase()
            : index;
    return dice.chance(25) ? index.where(rule(table)) : index;
  }

  /** One that most rows meet. */
  private Filter lenientRule(Table table) {
    return Filter.or(rule(table), Filter.not(rule(table)));
  }

  /**
   * Engines differ in the order of a deletion's actions, so nothing may depend on a column that one
   * sets to null.
   */
  private Filter rule(Table table) {
    return dice.filter(
        table.withColumns(
            table.columns().stream().filter(column -> !isSetNull(table, column.name())).toList()));
  }

  private static List<List<String>> targets(Table table) {
    return Schema.targets(table).stream()
        .filter(columns -> columns.stream().noneMatch(column -> isSetNull(table, column)))
        .toList();
  }

  private static boolean isSetNull(Table table, String column) {
    return table.references().stream()
        .anyMatch(
            reference ->
                reference.onDelete() == Reference.OnDelete.SET_NULL
                    && reference.columns().contains(column));
  }

  private static Step step(String text, Consumer<Metadata> onMetadata, Consumer<Schema> onSchema) {
    return Step.action(
        text,
        subject -> onMetadata.accept(subject.metadata()),
        side -> side.changeSchema(() -> onSchema.accept(new Schema(side))));
  }
}
