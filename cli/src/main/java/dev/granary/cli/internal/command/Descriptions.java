package dev.granary.cli.internal.command;

import dev.granary.cli.internal.output.Display;
import dev.granary.cli.internal.output.Format;
import dev.granary.cli.internal.output.Results;
import dev.granary.internal.check.RuleFilters;
import dev.granary.query.Filter;
import dev.granary.schema.Column;
import dev.granary.schema.Index;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Table definitions in each format: prose and a grid, a row for each column, or nested JSON. */
final class Descriptions {
  private static final Row.Shape GRID = Row.Shape.of("column", "type", "rules", "description");
  private static final Row.Shape FLAT =
      Row.Shape.of("table", "labels", "column", "type", "rules", "references", "description");
  private static final Row.Shape NESTED =
      Row.Shape.of(
          "table",
          "labels",
          "description",
          "annotations",
          "key",
          "columns",
          "indexes",
          "references",
          "checks");

  private Descriptions() {}

  static void print(List<Table> tables, Results results) {
    if (results.format().isJson()) {
      results.all(NESTED, tables.stream().map(Descriptions::nested).toList());
    } else if (results.format() == Format.CSV) {
      results.all(FLAT, tables.stream().flatMap(Descriptions::flat).toList());
    } else {
      for (int index = 0; index < tables.size(); index++) {
        if (index > 0) {
          results.line("");
        }
        printForPeople(tables.get(index), results);
      }
    }
  }

  private static void printForPeople(Table table, Results results) {
    results.line("Table " + table.name() + labels(table.labels()));
    table.description().lines().forEach(results::line);
    boolean described =
        table.columns().stream().anyMatch(column -> !column.description().isEmpty());
    results.all(
        described ? GRID : Row.Shape.of(GRID.columns().subList(0, 3)),
        table.columns().stream()
            .map(
                column ->
                    GRID.row(
                        column.name(), type(column), rules(table, column), column.description()))
            .toList());
    results.line(
        "Key: " + (table.keyColumns().isEmpty() ? "none" : Display.text(table.keyColumns())));
    for (Index index : table.indexes()) {
      results.line(
          (index.unique() ? "Unique: " : "Index: ")
              + Display.text(index.columns())
              + (index.ignoresCase() ? ", ignoring case" : "")
              + where(index).map(filter -> ", where " + filter).orElse(""));
    }
    for (Reference reference : table.references()) {
      results.line(
          "Reference: "
              + Display.text(reference.columns())
              + " -> "
              + target(reference)
              + (reference.onDelete() == Reference.OnDelete.NO_ACTION
                  ? ""
                  : ", on delete " + word(reference.onDelete())));
    }
    table
        .checks()
        .forEach(
            check ->
                results.line("Check " + check.name() + ": " + RuleFilters.show(check.filter())));
    table
        .annotations()
        .forEach((name, value) -> results.line("Annotation: " + name + " = " + value));
  }

  private static Stream<Row> flat(Table table) {
    return table.columns().stream()
        .map(
            column ->
                FLAT.row(
                    table.name(),
                    new TreeSet<>(table.labels()),
                    column.name(),
                    type(column),
                    rules(table, column),
                    table.references().stream()
                        .filter(reference -> reference.columns().contains(column.name()))
                        .map(Descriptions::target)
                        .toList(),
                    column.description()));
  }

  private static Row nested(Table table) {
    return NESTED.row(
        table.name(),
        new TreeSet<>(table.labels()),
        table.description(),
        Row.from(table.annotations()),
        table.keyColumns(),
        table.columns().stream().map(Descriptions::nested).toList(),
        table.indexes().stream()
            .map(
                index ->
                    Row.of("columns", index.columns(), "unique", index.unique())
                        .with("ignores_case", index.ignoresCase())
                        .with("where", where(index).orElse(null)))
            .toList(),
        table.references().stream().map(Descriptions::nested).toList(),
        table.checks().stream()
            .map(check -> Row.of("name", check.name(), "filter", RuleFilters.show(check.filter())))
            .toList());
  }

  private static Row nested(Column column) {
    return Row.of("name", column.name(), "type", column.type().toString())
        .with("native_type", column.nativeType().orElse(null))
        .with("required", column.isRequired())
        .with("generated", column.isGenerated())
        .with("description", column.description())
        .with("annotations", Row.from(column.annotations()))
        .with("default", column.defaultValue().map(Object::toString).orElse(null));
  }

  private static Row nested(Reference reference) {
    return Row.of("columns", reference.columns(), "target", reference.target())
        .with("target_columns", reference.targetColumns())
        .with("labels", new TreeSet<>(reference.labels()))
        .with("on_delete", word(reference.onDelete()));
  }

  private static String word(Reference.OnDelete action) {
    return action.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  private static Optional<String> where(Index index) {
    return Optional.of(index.filter())
        .filter(filter -> !filter.equals(Filter.all()))
        .map(RuleFilters::show);
  }

  private static String type(Column column) {
    return column.type() + column.nativeType().map(name -> " (" + name + ")").orElse("");
  }

  private static List<String> rules(Table table, Column column) {
    List<String> rules = new ArrayList<>();
    if (table.keyColumns().contains(column.name())) {
      rules.add("key");
    } else if (column.isRequired()) {
      rules.add("required");
    }
    if (column.isGenerated()) {
      rules.add(column.defaultValue().map(value -> "default " + value).orElse("generated"));
    }
    if (table.indexes().contains(Index.uniqueOn(column.name()))) {
      rules.add("unique");
    }
    return rules;
  }

  private static String target(Reference reference) {
    return "%s (%s)%s"
        .formatted(
            reference.target(),
            Display.text(reference.targetColumns()),
            labels(reference.labels()));
  }

  /** Such as " [mixed]", or nothing. */
  static String labels(Set<String> labels) {
    return labels.isEmpty() ? "" : " [" + Display.text(new TreeSet<>(labels)) + "]";
  }
}
