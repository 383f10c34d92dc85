package dev.granary.conformance.internal.model;

import dev.granary.query.Filter;
import dev.granary.schema.Column;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import dev.granary.value.Row;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A table of the model, with the paths that lead from it to its parents' columns. None of its names
 * has a dot.
 */
record Joined(Model model, Table table) {
  /** The table with a column for each path of up to so many references. */
  Table widened(int depth) {
    Table wide = table;
    for (Column column : table.columns()) {
      Optional<Reference> reference = depth == 0 ? Optional.empty() : through(column.name());
      for (Column far :
          reference
              .map(found -> at(found.target()).widened(depth - 1).columns())
              .orElse(List.of())) {
        wide = wide.column(column.name() + "." + far.name(), far.type());
      }
    }
    return wide;
  }

  @Nullable Object cell(Row row, String path) {
    int dot = path.indexOf('.');
    if (dot < 0) {
      return row.get(path);
    }
    Reference reference = through(path.substring(0, dot)).orElseThrow();
    return model
        .parent(row, reference)
        .map(parent -> at(reference.target()).cell(parent, path.substring(dot + 1)))
        .orElse(null);
  }

  /** The rows that match, each with the cells of these paths too. */
  List<Row> rows(Filter filter, Collection<String> paths) {
    Row.Shape shape =
        Row.Shape.of(
            Stream.concat(table.shape().columns().stream(), paths.stream()).distinct().toList());
    return model.sheet(table.name()).rows().stream()
        .filter(row -> matches(filter, row))
        .map(row -> shape.row(shape.columns().stream().map(path -> cell(row, path)).toArray()))
        .toList();
  }

  boolean matches(Filter filter, Row row) {
    return filter.accept(
        new Matching(
            path -> cell(row, path),
            any -> !at(any.table()).children(row, any.by(), any.filter(), List.of()).isEmpty()));
  }

  /** Those of this table's rows that refer to a row by some columns, and match. */
  List<Row> children(Row parent, List<String> by, Filter filter, Collection<String> paths) {
    Reference reference =
        table.references().stream()
            .filter(each -> each.columns().equals(by))
            .findFirst()
            .orElseThrow();
    return rows(filter, paths).stream()
        .filter(child -> Cells.joins(child, by, parent, reference.targetColumns()))
        .toList();
  }

  /** Each table that refers to this one, with the columns of a reference that those identify. */
  List<Map.Entry<Joined, List<String>>> referrers() {
    return model.sheets().stream()
        .map(Sheet::table)
        .flatMap(
            other ->
                other.references().stream()
                    .filter(
                        reference ->
                            reference.target().equals(table.name())
                                && other.references().stream()
                                        .filter(each -> each.columns().equals(reference.columns()))
                                        .count()
                                    == 1)
                    .map(reference -> Map.entry(new Joined(model, other), reference.columns())))
        .toList();
  }

  Joined at(String other) {
    return new Joined(model, model.find(other).orElseThrow().table());
  }

  private Optional<Reference> through(String column) {
    List<Reference> all =
        table.references().stream()
            .filter(reference -> reference.columns().contains(column))
            .toList();
    return all.size() == 1 ? Optional.of(all.get(0)) : Optional.empty();
  }
}
